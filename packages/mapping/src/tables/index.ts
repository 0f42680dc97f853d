export { designTable, nameIn, type TableDesign } from './table-design.ts';
export { parseTemplate, SWITCHES, wordsOf, type Template } from './template.ts';
export { TEMPLATES } from './templates.ts';
