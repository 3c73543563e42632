/** The currencies of ISO 4217 whose codes begin with that of their country. */
const NATIONAL = `
  AED AFN ALL AMD AOA ARS AUD AWG AZN BAM BBD BDT BHD BIF BMD BND BOB BRL BSD BTN BWP BYN BZD CAD CDF CHF CLP
  CNY COP CRC CUP CVE CZK DJF DKK DOP DZD EGP ERN ETB FJD FKP GBP GEL GHS GIP GMD GNF GTQ GYD HKD HNL HTG HUF
  IDR ILS INR IQD IRR ISK JMD JOD JPY KES KGS KHR KMF KPW KRW KWD KYD KZT LAK LBP LKR LRD LSL LYD MAD MDL MGA
  MKD MMK MNT MOP MRU MUR MVR MWK MXN MYR MZN NAD NGN NIO NOK NPR NZD OMR PAB PEN PGK PHP PKR PLN PYG QAR RON
  RSD RUB RWF SAR SBD SCR SDG SEK SGD SHP SLE SOS SRD SSP STN SVC SYP SZL THB TJS TMT TND TOP TRY TTD TWD TZS
  UAH UGX USD UYU UZS VES VND VUV WST YER ZAR ZMW ZWG`;

/** The other countries, by the currency that they use. */
const SHARED = {
  AUD: "CC CX HM KI NF NR TV",
  CHF: "LI",
  DKK: "FO GL",
  EUR: "AD AT AX BE BG BL CY DE EE ES FI FR GF GP GR HR IE IT LT LU LV MC ME MF MQ MT NL PM PT RE SI SK SM TF VA YT",
  GBP: "GG GS IM JE",
  ILS: "PS",
  MAD: "EH",
  NOK: "BV SJ",
  NZD: "CK NU PN TK",
  USD: "AS BQ EC FM GU IO MH MP PR PW TC TL UM VG VI",
  XAF: "CF CG CM GA GQ TD",
  XCD: "AG AI DM GD KN LC MS VC",
  XCG: "CW SX",
  XOF: "BF BJ CI GW ML NE SN TG",
  XPF: "NC PF WF",
};

/** `Intl` cannot say what a country pays with. A locale with no country has XXX, whose sign is ¤, as in Java. */
export function currencyOf(locale: string): string {
  const { region } = new Intl.Locale(locale);
  if (!region) return "XXX";
  const shared = Object.entries(SHARED).find(([, countries]) => countries.includes(region));
  return shared?.[0] ?? NATIONAL.split(/\s+/).find((code) => code.startsWith(region)) ?? "XXX";
}
