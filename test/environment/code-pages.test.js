import { expect, test } from "vitest";
import { decodeText } from "../../lib/src/environment/config/decode.js";

/** The encoder that the platform's own decoder implies. */
function encoderFor(encoding) {
  const decoder = new TextDecoder(encoding);
  const codes = new Map();
  for (let code = 0xfefe; code >= 0; code--) {
    const bytes = code > 0xff ? [code >> 8, code & 0xff] : [code];
    if (code <= 0xff || code >= 0x8140) codes.set(decoder.decode(Uint8Array.from(bytes)), bytes);
  }
  return (text) => Uint8Array.from([...text].flatMap((character) => codes.get(character)));
}

test.for([
  ["gbk", "名称 用户 是 否 你好 中文 ID号 北京 成功 张三 密码 ：%s 100元 未知 系统 状态"],
  ["shift_jis", "名前 東京 日本 テスト はい 本店 用途 山田 あ 設定 ID番号"],
  ["euc-kr", "이름 서울 한글 예 값 가 홍길동 %s에서"],
  ["big5", "名稱 設定 正確 台北"],
  ["windows-1251", "Да Нет Имя привет"],
  ["windows-1250", "Błąd możesz"],
])("short text in %s is refused with its line", ([encoding, words]) => {
  const encode = encoderFor(encoding);
  for (const word of words.split(" ")) {
    expect(() => decodeText(encode(`-- names\r\ninsert into t values ('${word}');\r\n`), "V1__a.sql"), word).toThrow(
      /V1__a\.sql:2:\d+: the file .*(Windows-1252|GBK)/,
    );
  }
});

test("Windows-1252 is read, with its signs and its quotes", () => {
  const encode = encoderFor("windows-1252");
  const samples = `Café “€”|„Gruß“|«\u00a0été\u00a0»|±0,5 °C|5 µg/m³|kg·m²|“½”|Nº 5|2ª|§§ 1–3|£5–£10|© Acme®|¡¿Qué?!|¿Él?|
    ¡Ñandú!|l’été|d’où|AÇÃO|informações|Größe|GRÖßE|créée|ÄÖÜ|äöüß|æøå|çà et là|Ça|à|“{0}”|["«a»"]|• Item|«…»|2×3|
    col·lecció|hääyö|Þú|það|Œuvre|Škoda|Zoë’s|€/m²|5‰|it´s|Müller†|»Über«|°C–°F|—¿Qué?|pingüí|veïí|“É”`;
  for (const sample of samples.split("|")) expect(decodeText(encode(`a=${sample}\n`), "f")).toBe(`a=${sample}\n`);
});

test("short UTF-8 in any alphabet is read, and with a byte-order mark even what is out of use", () => {
  const decode = (text) => decodeText(new TextEncoder().encode(text), "f");
  for (const text of ["да", "δ", "μΩ", "של", "שָ", "այ", "ţ", "ʻ", "ѣсть", "名称"]) expect(decode(text)).toBe(text);
  expect(decode("\ufeffѣ")).toBe("ѣ");
});
