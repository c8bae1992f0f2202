import TinyQueue from 'tinyqueue';
import type { History } from '../../routing/history.ts';
import type { Trigger } from '../../routing/trigger.ts';
import type { Subscription } from '../subscriptions.ts';

/** A subscription has been sent everything before `from`, and nothing after. */
export interface Debt {
  from: number;
  /** Cleared when the subscription ends, so that a debt in the heap keeps no room alive. */
  subscription: Subscription | undefined;
}

export interface Creditor {
  pay(subscription: Subscription, trigger: Trigger): void;
  /** History no longer has what the subscription is owed. */
  lose(subscription: Subscription): void;
}

const LEAST_DEBTS_TO_SWEEP = 1024;

const earliestFirst = (one: Debt, other: Debt): number => one.from - other.from;

/** What a connection is owed from history: an offset for each subscription, never the triggers themselves. */
export class Backlog {
  /** The live triggers among them, which show how far behind the client has fallen. */
  owedBytes = 0;
  #debts = new TinyQueue<Debt>([], earliestFirst);
  #sweepAt = LEAST_DEBTS_TO_SWEEP;

  get isEmpty(): boolean {
    return this.#debts.length === 0;
  }

  owe(subscription: Subscription, from: number): void {
    if (subscription.debt) return;
    if (this.#debts.length >= this.#sweepAt) this.#sweep();
    subscription.debt = { from, subscription };
    this.#debts.push(subscription.debt);
  }

  /** Settles the earliest debt by one trigger, which keeps log order across subscriptions. */
  step(history: History, creditor: Creditor): void {
    const debt = this.#debts.pop();
    const subscription = debt?.subscription;
    if (!debt || !subscription) return;
    if (debt.from <= history.floor) return creditor.lose(subscription);

    let next = history.next(subscription.room, debt.from);
    if (next === debt.from) {
      creditor.pay(subscription, history.at(next) as Trigger);
      next = history.next(subscription.room, next + 1);
    }
    if (next === undefined) {
      subscription.debt = undefined;
    } else {
      debt.from = next;
      this.#debts.push(debt);
    }
  }

  /** A client that reads nothing settles nothing, and could pile up the debts of ended subscriptions. */
  #sweep(): void {
    const open = this.#debts.data.filter(({ subscription }) => subscription);
    this.#debts = new TinyQueue(open, earliestFirst);
    this.#sweepAt = Math.max(LEAST_DEBTS_TO_SWEEP, 2 * open.length);
  }
}
