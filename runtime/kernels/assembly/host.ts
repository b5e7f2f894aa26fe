// What the kernels ask of JavaScript. `Host` in ../interface.ts documents each.
export declare function lookUp(from: usize, to: usize): i32;
export declare function allocate(size: usize): usize;
export declare function reallocate(address: usize, used: usize, size: usize): usize;
export declare function free(address: usize): void;

export declare function resolve(cache: usize, subject: usize): usize;
export declare function branch(transition: usize, passed: bool): usize;
export declare function matchesName(test: usize, name: i32): bool;
export declare function renewName(name: i32): i32;
export declare function sourceName(value: usize): void;
export declare function innerXml(element: usize, value: usize): void;
export declare function render(field: usize, element: usize, value: usize): void;

export declare function runStep(step: usize, value: usize): bool;
export declare function meets(condition: usize, value: usize): i32;
export declare function failField(field: usize, why: i32, detail: usize): void;
export declare function describeFailure(value: usize): void;
export declare function noteNulled(field: usize): void;
export declare function failId(): void;
export declare function failUnmapped(path: usize): void;
export declare function warnReplaced(outerPath: usize): void;
export declare function warnLate(outerPath: usize): void;

export declare function checkSize(capture: usize): void;
export declare function finishDeep(capture: usize): void;
export declare function noteRepeat(table: i32, depth: i32): void;
export declare function refuseRecord(capture: usize): void;
export declare function deferRecord(capture: usize, value: usize): void;
export declare function reportRecord(capture: usize, count: usize): void;
export declare function reportTable(): void;
