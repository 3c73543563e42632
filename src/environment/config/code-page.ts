// A file that is not Unicode does not say what it is. Any bytes can be read as Windows-1252, so the question is
// whether the result is something that a writer of a Western language would have typed.

/** Windows-1252 from 0x80 to 0x9F. Some Node versions decode that code page as Latin-1, so it is spelt out. */
const WINDOWS_1252 = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ";

const ACCENTED = "À-ÖØ-öø-ÿŠšŒœŽžŸ";
const LETTER = `A-Za-z${ACCENTED}`;
/** What may stand next to any word or sign. */
const PUNCTUATION = "«»‹›‘’‚“”„…–—\xa0";
const SIGN = "¡-ª¬-º¼-¿×÷ƒ†‡ˆ‰•˜™";
/** The second half of a Chinese, Japanese or Korean character may be a plain letter or bracket. */
const SECOND_HALF = "@-~\xa1-\uffff";

/** Accented letters in a row all belong to one language. */
const ALPHABETS = [
  "äöüßåæøé",
  "àâæçéèêëîïôœùûüÿ",
  "áéíóúüñ",
  "áàâãçéêíóôõúü",
  "àèéìíïòóùúüç",
  "áðéíóúýþæöø",
  "äöõüšž",
  "ëïéèöü",
  "áéíóúýšž",
];

/** The words, and the samples of an alphabet, that have no plain letter and begin with a capital. */
const CAPITALIZED = /^(?:[ÄÖÜ]{2,3}ß?|ÄÖÜäöüß?|Å+|ÅÄÖ|ÆØÅ|Þ[áúóæýÁÚÓÆÝ]ð?|Ç[àÀ]|Öö|[ÀÉÈ]{3}|ÁÉÍ)$/;

/** What other code pages look like, apart from their runs of accented letters. */
const FOREIGN = [
  // Bytes that Windows-1252 does not have, and marks that nobody puts next to a letter.
  `[\x81\x8d\x8f\x90\x9d]|[ƒˆ˜¨¯¸][${LETTER}]|[${ACCENTED}][ƒˆ˜¨¯¸]`,
  // Signs that are letters in Central Europe.
  `[${LETTER}][£¥¹³¼¾±¿][a-zß-öø-ÿ]{2}|[a-z]{2}[¹³¼¾¿][a-zß-öø-ÿ]`,
  // Two different signs, as in ¿¹, but for those of measures and of names.
  `(?![¼-¾²³][°·×]|[·×]µ|[±·×]°|[ºª]ª|[¡¿]{2}[A-ZÁÉÍÓÚ][a-z]|[®©™]{2})(?<sign>[${SIGN}])(?!\\k<sign>)[${SIGN}]`,
  // A sign and an accented letter, as in µÄ.
  `[¢-©¬®°-³µ¶¹º¼-¾×÷†‡‰][${ACCENTED}]|[${ACCENTED}][¡-§¬±µ¶¼-¿×÷]`,
  `(?<![${LETTER}])(?:(?![¡¿][ÉÀÓ] )[¡¿·´»•™][${ACCENTED}]|[${ACCENTED}][©ª«®°²³´·¹º])(?![A-Za-z«])`,
  // A word in which every other character is a sign, a quote or a dash, as in –¼‘O. That excludes a quoted letter.
  `(?<![${LETTER}])(?![${PUNCTUATION}]+(?:[${LETTER}][«»‹›‘’“”…]|[${PUNCTUATION}])(?![${LETTER}¡-ÿ]))(?![µ°][A-Za-z][·×²³])` +
    `(?:(?!\xa0)[${SIGN}${PUNCTUATION}ŠšŒœŽžŸ][${SECOND_HALF}]){2,}(?![${LETTER}])`,
  // Shift-JIS begins its kana with ‚ and ƒ, and many kanji with the signs beside them.
  `‚[^\\0-\\x7f](?![a-z‘’])|ƒ[@-~]|[‰ŠŒŽ][^\\0-\\x7f${ACCENTED}${PUNCTUATION}]`,
  `(?<![${LETTER}])(?:[‘’“”–—‹›][¦¨¬¯³´¸-º¼]|[‰•›ŠŒŽ][${ACCENTED}])(?![${LETTER}\\d${PUNCTUATION}]|\\s?\\d)`,
].join("|");

export function asWindows1252(bytes: Uint8Array): string {
  return Array.from(bytes, (byte) => WINDOWS_1252[byte - 0x80] ?? String.fromCharCode(byte)).join("");
}

/** Where a text that was read as Windows-1252 first shows that it is in another code page. -1 if it never does. */
export function findForeign(text: string): number {
  const odd = text.search(new RegExp(FOREIGN));
  for (const { 0: run, index } of text.matchAll(new RegExp(`[${ACCENTED}]{2,}`, "g"))) {
    if (odd >= 0 && odd < index) break;
    const isInWord = /[a-z]/i.test((text[index - 1] ?? "") + (text[index + run.length] ?? ""));
    if (!isWestern(run, isInWord)) return index;
  }
  return odd;
}

function isWestern(run: string, isInWord: boolean): boolean {
  const lower = run.toLowerCase();
  if (!ALPHABETS.some((alphabet) => [...lower].every((letter) => alphabet.includes(letter)))) return false;
  if (!isInWord && CAPITALIZED.test(run)) return true;
  if (run.length > 3) return /^[äöüßåæø]+$/.test(run) || (isInWord && /^.?[áðíóúýþæöäõü]+$/.test(run));
  return run === lower || (isInWord && !/[à-ÿšœž][À-Þ]/.test(run));
}

/** Letters that have long been out of use, an accent of Hebrew by itself, or two alphabets in one word. */
const NONSENSE = [
  "[\u0221-\u023f\u0370-\u0377\u03e0-\u03ef\u0460-\u047f\u0520-\u052f]|(?<![\u0591-\u05f4])[\u05a1-\u05bd]",
  "[\u0100-\u02af\u0370-\u03ff][\u0400-\u05ff]|[\u0400-\u05ff][\u0100-\u02af\u0370-\u03ff]",
  "[\u0400-\u052f][\u0530-\u05ff]|[\u0530-\u05ff][\u02b0-\u052f]",
].join("|");

/** A word or two of GBK can be valid UTF-8 by chance. Where a text first shows that. -1 if it never does. */
export function findChanceUtf8(text: string): number {
  const offset = text.search(NONSENSE);
  if (offset < 0) return offset;
  // The second byte of such a pair is 0xA1 or more, and real text soon has a character whose is not.
  const isAllPairs = [...text].every((character) => {
    const code = character.charCodeAt(0);
    return code < 0x80 || (code < 0x600 && code % 0x40 > 0x20);
  });
  return isAllPairs ? offset : -1;
}
