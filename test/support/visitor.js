// An application that opens a node and closes it again, many times. Arguments: home, and how many.
import { connect } from 'trailgate/guardian';

const [home, visits] = process.argv.slice(2);
for (let visit = 0; visit < Number(visits); visit++) await (await connect({ home })).close();
