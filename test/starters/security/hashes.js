// None of these was made by edgeboot. The scrypt ones are version 1 of the stored format, computed with Python's
// hashlib, and must verify for good. The first bcrypt one is from Spring Security's reference, and the rest from crypt(3).

export const SCRYPT_HASHES = [
  [
    "correct horse battery staple",
    "$scrypt$v=1$ln=14,r=8,p=5$nMKuihunqT2jm0b8EBnEgQ$y1zkP9+Cs9VZX2IW/mLAPxiKSdbBnQY9b29UnDuxB94",
  ],
  ["Grüße 🔑", "$scrypt$v=1$ln=14,r=8,p=1$r5dT1yCaX6ykCB+71wF/+w$U0pS0QQBt8Ej68joXpo3dPJw1QEttTZu9b4QRDjWmw8"],
  ["weak", "$scrypt$v=1$ln=10,r=8,p=1$fswZ4aC+NrosbwXQa10wWA$5BoCkYa3bbCkWodB6zzBurTUCO/VDmlxSneT/yoggAg"],
];

/** It has both the most memory and the most work that is allowed. */
export const AT_THE_LIMITS = [
  "edge",
  "$scrypt$v=1$ln=15,r=8,p=4$CQOb0WKKPBsl/aMTSk/gUA$HSOQKQc+PHdN+C9PqXqcqBAQl7ZkrJdRT5D2FFnQQ6c",
];

export const BCRYPT_HASHES = [
  ["password", "{bcrypt}$2a$10$dXJ3SW6G7P50lGmMkkmwe.20cQQubK3.HZWzG3YB1tlRy.fqvM/BG"],
  ["pässword", "$2b$04$abcdefghijklmnopqrstuum174eFeoTj0DHmtuueFaS3Wde4P7wHG"],
  [`${"a".repeat(72)}tail`, "{bcrypt}$2y$04$0123456789abcdefghijkeLttf6HPvpDBDwoSj1F7RVQxUmVb.azu"],
];
