export * from "#built/mod";
