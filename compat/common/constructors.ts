// deno-lint-ignore-file no-explicit-any -- these helpers take any class.

/**
 * Lets a class be called as the older tools' constructor functions were: without `new`, or as `Base.call(this)` from a
 * subclass. `setUp` prepares such a `this`. By default it gets the own properties of a fresh instance.
 */
export function callable<Args extends unknown[], T extends object>(
  Class: new (...args: Args) => T,
  setUp: (self: T, ...args: Args) => unknown = (self, ...args) =>
    Object.defineProperties(self, Object.getOwnPropertyDescriptors(new Class(...args))),
): any {
  const proxy = new Proxy(Class, {
    apply: (_class, self, args: Args) => self instanceof Class ? void setUp(self, ...args) : new Class(...args),
  });
  // CoffeeScript's subclasses call `__super__.constructor`.
  return Class.prototype.constructor = proxy;
}

/** Binds methods to their object, so that callers can pass them on alone. */
export function bindMethods<T>(object: T, names: (keyof T)[]): void {
  for (const name of names) object[name] = (object[name] as any).bind(object);
}
