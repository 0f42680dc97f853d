/** The commands whose syntax is not declared yet. They are refused by name, and HELP knows them. */
export const PLANNED_COMMANDS: Readonly<Record<string, string>> = {
  'ADD COORDINATOR': 'Creates a Coordinator group.',
  'ALTER COORDINATOR': "Changes a Coordinator group's options.",
  'DELETE COORDINATOR': 'Removes a Coordinator group.',
  'INFO COORDINATOR': 'Shows the status and positions of a Coordinator.',
  'SEND COORDINATOR': 'Puts a request to a running Coordinator.',
  'START COORDINATOR': 'Starts a Coordinator.',
  'STATUS COORDINATOR': 'Shows whether a Coordinator runs.',
  'STOP COORDINATOR': 'Stops a Coordinator.',
  'INFO CONSOLE': "Prints the address of Manager's web page.",
};
