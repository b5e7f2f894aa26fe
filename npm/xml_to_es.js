export * from "#built/compat/xml_to_es/mod";
export { default } from "#built/compat/xml_to_es/mod";
