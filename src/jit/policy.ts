// When to translate a routine, and how. Translating takes as long as a great deal of interpreting, so a routine pays
// for each translation in advance, with cycles spent in the interpreter.
import type { Routine } from "../cpu/steps.ts";
import { Caution, type Plan, Resumption } from "./blocks.ts";

/** The price of a first translation, in interpreted cycles. */
const BASE_PRICE = Number(globalThis.process?.env.PAT ?? 20_000);
const PRICE_PER_STEP = Number(globalThis.process?.env.PER ?? 500);
/** Each further translation costs double, which bounds the time lost to code that keeps changing. */
const MAX_DOUBLINGS = 9;
/** A routine that has paid this much of its price is translated along with one that has paid in full. */
const WARM_FRACTION = Number(globalThis.process?.env.WARM ?? 0.3);
/** A translation is good enough while the guest runs this many cycles for each that it leaves to the interpreter. */
const NEGLIGIBLE_RATIO = Number(globalThis.process?.env.NEG ?? 1000);
const LONG_REWIND = 1000;
const TOLERATED_REFUTATIONS = 16;
/** An eager JIT translates for nothing this many times. */
const FREE_TRANSLATIONS = 4;

interface History extends Plan {
  translations: number;
  /** What the routine's patience last started from, and the cycle at which it did. */
  price: number;
  pricedAt: number;
  /** Failed checks since then. */
  refutations: number;
}

export class Policy {
  /** What a routine that has just been found starts with. Its size counts once that is used up. */
  readonly firstPrice: number;
  private readonly histories = new WeakMap<Routine, History>();

  /** An eager policy has code translated as soon as it has run, in every way that there is, to test the JIT. */
  constructor(private readonly isEager: boolean) {
    this.firstPrice = isEager ? 0 : BASE_PRICE;
  }

  noteRefutation(routine: Routine): void {
    this.historyOf(routine).refutations++;
  }

  /** A store has met a page that was unchanged since a snapshot, and this many cycles had to be run again. */
  noteCleanPage(routine: Routine, rewound: number): void {
    const history = this.historyOf(routine);
    if (history.storesMayFail || (rewound < LONG_REWIND && !this.isEager)) return;
    history.storesMayFail = routine.hasNews = true;
  }

  /** For a routine whose patience has run out: whether a new translation would do better. It adjusts the plan. */
  wantsTranslation(routine: Routine, now: number): boolean {
    const history = this.historyOf(routine);
    if (history.translations === 0) return this.paidFraction(routine) >= 1;
    const { refutations, pricedAt } = history;
    const spent = history.price - routine.patience;
    this.restart(routine, history, now);
    if (!this.isEager && now - pricedAt > spent * NEGLIGIBLE_RATIO) return false;
    if (routine.hasNews) return true;
    // The interpreter has found nothing new, so the fault lies with the translation.
    if (refutations > (this.isEager ? 0 : TOLERATED_REFUTATIONS) && history.caution < Caution.NoMarkedPages) {
      history.caution++;
    } else if (history.resumption < Resumption.AtAllLoops) {
      history.resumption++;
    } else {
      return false;
    }
    return true;
  }

  /** Every module has a fixed cost, so what will soon be hot goes along. */
  isWarm(routine: Routine): boolean {
    const price = this.histories.get(routine)?.price ?? this.firstPrice;
    return (
      routine.hasNews && routine.patience < price * (1 - WARM_FRACTION) && this.paidFraction(routine) > WARM_FRACTION
    );
  }

  /** The routine is about to be translated. */
  planFor(routine: Routine, now: number): Plan {
    const history = this.historyOf(routine);
    if (history.translations++ === 0) {
      history.resumption = this.isEager ? routine.steps.length % 3 : guessResumption(routine);
    }
    this.restart(routine, history, now);
    return history;
  }

  /** Its translation has been dropped through no fault of its own. */
  forgive(routine: Routine): void {
    const history = this.histories.get(routine);
    if (!history) return;
    history.translations = 0;
    routine.patience = history.price = this.firstPrice;
  }

  private restart(routine: Routine, history: History, now: number): void {
    routine.patience = history.price = this.priceOf(routine, history.translations);
    history.pricedAt = now;
    history.refutations = 0;
  }

  private paidFraction(routine: Routine): number {
    const history = this.historyOf(routine);
    const spent = history.price - routine.patience;
    history.price = this.priceOf(routine, history.translations);
    routine.patience = history.price - spent;
    return spent / (history.price + 1);
  }

  private priceOf({ steps }: Routine, translations: number): number {
    const doublings = Math.min(translations, MAX_DOUBLINGS);
    if (this.isEager) return doublings < FREE_TRANSLATIONS ? 0 : 4 << doublings;
    return (BASE_PRICE + PRICE_PER_STEP * steps.length) << doublings;
  }

  private historyOf(routine: Routine): History {
    let history = this.histories.get(routine);
    if (!history) {
      const plan = { caution: Caution.None, resumption: Resumption.Nowhere, storesMayFail: false };
      history = { ...plan, translations: 0, price: this.firstPrice, pricedAt: 0, refutations: 0 };
      this.histories.set(routine, history);
    }
    return history;
  }
}

/** The longer a call of a routine lasts, the likelier that a slice ends in it and leaves much for the interpreter. */
function guessResumption({ steps }: Routine): Resumption {
  const jumps = steps.reduce((sum, { visits }) => sum + visits, 0);
  const calls = steps.reduce((sum, { visits, isExternal }) => sum + (isExternal ? visits : 0), 0);
  if (calls <= 1) return Resumption.AtAllLoops;
  return jumps > 100 * calls ? Resumption.AfterCallsAndAtOuterLoops : Resumption.Nowhere;
}
