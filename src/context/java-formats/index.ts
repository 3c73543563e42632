// The formats of Java's MessageFormat that `Intl` does not have ready. They are loaded only if a message uses one.

import type { JavaFormats } from "../message-format.ts";
import { choiceFormat } from "./choice.ts";
import { dateFormat } from "./date.ts";
import { currencyFormat, decimalFormat } from "./decimal.ts";

export const javaFormats: JavaFormats = (type, style, parse) => {
  if (type === "choice") return choiceFormat(style, parse);
  // ICU's skeletons begin so, and Java would print them as text.
  if (style.trim().startsWith("::")) return undefined;
  if (type === "date" || type === "time") return dateFormat(style);
  if (type !== "number") return undefined;
  return style.trim().toLowerCase() === "currency" ? currencyFormat : decimalFormat(style);
};
