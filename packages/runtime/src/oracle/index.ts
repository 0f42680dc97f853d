export { HostFile } from './host-file.ts';
export { isOpenToRemoteUsers } from './oracle-input.ts';
export { TrailFolder } from './trail-folder.ts';
