// What the kernels call in JavaScript.
export declare function parseDouble(from: usize, to: usize): f64;
