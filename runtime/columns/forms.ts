/** The forms of text that the kernel `screen` knows. Both it and its caller import this file. */

/** Up to `size` characters, with no NUL. If it is JSON, it has no `\u`, and a number has no `+`. */
export const TEXT_FORM = 0;
/** An integer that fits `size` bits, with no leading zero. */
export const INTEGER_FORM = 1;
/** A decimal number with up to `size` digits in all. */
export const FLOAT_FORM = 2;
/** A decimal number with up to `scale` digits after the point, and up to `size - scale` before it. */
export const NUMERIC_FORM = 3;
/** `YYYY-MM-DD`, on a day that exists. */
export const DATE_FORM = 4;
/** A date, `T` or a space, `hh:mm:ss`, a fraction of up to `size` digits, and perhaps `Z`. */
export const TIMESTAMP_FORM = 5;
