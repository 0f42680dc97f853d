/** The commands whose syntax is not declared yet. They are refused by name, and HELP knows them. */
export const PLANNED_COMMANDS: Readonly<Record<string, string>> = {
  'INFO CONSOLE': "Prints the address of Manager's web page.",
};
