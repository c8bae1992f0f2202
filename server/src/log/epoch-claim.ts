import { newEpoch } from './position.ts';

/** The epoch that this node's markers state. Of all that are stated in a stream, the greatest wins. */
export class EpochClaim {
  epoch: string | undefined;
  /** Its offsets have come to mean something else, so no client may resume in it. */
  #retired = '';

  adopt(epoch: string): void {
    if (this.epoch === undefined || epoch > this.epoch) this.epoch = epoch;
  }

  /** Claims no successor yet: if the stream has one already, another would make every node's clients refetch. */
  retire(epoch: string): void {
    this.#retired = epoch;
    this.epoch = undefined;
  }

  /** Whether the epoch at the stream's end can be served. If not, the next marker states one that can. */
  accepts(epoch: string): boolean {
    if (epoch > this.#retired) return true;
    if ((this.epoch ?? '') <= this.#retired) this.epoch = newEpoch(this.#retired);
    return false;
  }
}
