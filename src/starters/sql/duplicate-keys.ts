/** What a driver has found out about the key behind an error that does not tell it. The error stays as it was made. */
export const duplicateKeys = new WeakMap<object, { readonly table: string; readonly columns: readonly string[] }>();
