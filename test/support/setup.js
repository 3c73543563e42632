import * as fc from "fast-check";

// The same inputs on every run. FC_SEED tries others.
fc.configureGlobal({ seed: Number(process.env.FC_SEED ?? 1) });

// Tests read what the programs that they start print, and those colour it where CI or FORCE_COLOR is set.
process.env.NO_COLOR = "1";
delete process.env.FORCE_COLOR;
