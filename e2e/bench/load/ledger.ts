import { setTimeout as sleep } from 'node:timers/promises';

interface RoomTally {
  sent: number;
  accounts: Set<Account>;
}

/** What one subscription is owed. */
export interface Account {
  readonly room: number;
  /** Triggers from this serial on must arrive. Earlier ones may, if they were on their way at the subscribe. */
  readonly dueFrom: number;
  /** The serial that must come next; -1 until the first delivery. */
  next: number;
}

const POLL_MS = 2;

/** Checks that every subscription gets each trigger of its room once, in order. */
export class Ledger {
  delivered = 0;
  private outstanding = 0;
  private fault: Error | undefined;
  private readonly rooms = new Map<number, RoomTally>();

  /** Notes a trigger and returns its serial. */
  send(room: number): number {
    const tally = this.tally(room);
    this.outstanding += tally.accounts.size;
    return tally.sent++;
  }

  /** With `replay`, the subscription is owed everything that its room was ever sent. */
  open(room: number, replay = false): Account {
    const tally = this.tally(room);
    const account = { room, dueFrom: replay ? 0 : tally.sent, next: -1 };
    tally.accounts.add(account);
    this.outstanding += this.owed(account);
    return account;
  }

  /** Stops charging new triggers to the account. What it is still owed stays outstanding. */
  close(account: Account): void {
    this.tally(account.room).accounts.delete(account);
  }

  owed(account: Account): number {
    return this.tally(account.room).sent - Math.max(account.next, account.dueFrom);
  }

  receive(account: Account, serial: number): void {
    if (serial !== account.next && (account.next >= 0 || serial > account.dueFrom)) {
      const due = account.next >= 0 ? account.next : account.dueFrom;
      this.fail(`a subscriber of room ${account.room} got trigger ${serial} when ${due} was due`);
    }
    account.next = serial + 1;
    if (serial >= account.dueFrom) this.outstanding--;
    this.delivered++;
  }

  fail(reason: string): void {
    this.fault ??= new Error(`Delivery check failed: ${reason}`);
  }

  throwIfFailed(): void {
    if (this.fault) throw this.fault;
  }

  /** Resolves once nothing is owed. Rejects on any fault, or if nothing arrives for `patienceMs`. */
  async settled(patienceMs = 60_000): Promise<void> {
    let seen = this.delivered;
    let deadline = performance.now() + patienceMs;
    while (this.outstanding > 0 && !this.fault) {
      await sleep(POLL_MS);
      if (this.delivered !== seen) [seen, deadline] = [this.delivered, performance.now() + patienceMs];
      else if (performance.now() > deadline) this.fail(`${this.outstanding} deliveries never arrived`);
    }
    this.throwIfFailed();
  }

  private tally(room: number): RoomTally {
    let tally = this.rooms.get(room);
    if (!tally) this.rooms.set(room, (tally = { sent: 0, accounts: new Set() }));
    return tally;
  }
}
