export * from "#built/compat/node_red";
export { default } from "#built/compat/node_red";
