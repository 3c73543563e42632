/**
 * For the rows of an answer, the columns whose JSON the driver has parsed. A string in one of those is a value, and
 * in any other column it is JSON text.
 */
export const parsedJsonColumns = /* @__PURE__ */ new WeakMap<object, readonly string[]>();
