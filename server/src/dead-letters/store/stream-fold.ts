import type { ConsumeMessage } from 'amqplib';
import { MAX_OFFSET_STEP, streamOffset } from '../../broker/stream.ts';
import type { Logger } from '../../logger.ts';
import { NewerFormatError } from '../../storage/database.ts';
import type { Bookmark, LetterIndex } from './letter-index.ts';
import { decodeRecord, FRAMING_BYTES, type LetterRecord } from './records.ts';

/** The stream does not go on from the index's bookmark. */
export class BrokenStreamError extends Error {
  constructor(readonly wasRecreated: boolean) {
    const cause = wasRecreated
      ? 'was recreated or lost its end'
      : 'dropped records that this node had not read';
    super(`the dead letters' stream ${cause}, so the node rebuilds its index`);
  }
}

/** Applies what one consumer delivers, which must begin with the bookmarked record itself. */
export class StreamFold {
  #bookmark: Bookmark | undefined;
  #isVerified: boolean;

  constructor(
    private readonly index: LetterIndex,
    private readonly logger: Logger,
  ) {
    this.#bookmark = index.bookmark;
    this.#isVerified = this.#bookmark === undefined;
  }

  /** The bookmark moves in the same transaction, so each record counts once through any crash. */
  apply(messages: readonly ConsumeMessage[]): void {
    this.index.database.transaction(() => {
      for (const message of messages) this.#applyOne(message);
      if (this.#bookmark) this.index.setBookmark(this.#bookmark);
    });
  }

  #applyOne(message: ConsumeMessage): void {
    const last = this.#bookmark;
    const offset = streamOffset(message);
    const recordId = String(message.properties.messageId);
    if (last && !this.#isVerified) {
      if (offset !== last.offset || recordId !== last.recordId)
        throw new BrokenStreamError(offset <= last.offset);
      this.#isVerified = true;
      return;
    }
    if (last && (offset <= last.offset || offset > last.offset + MAX_OFFSET_STEP)) {
      throw new BrokenStreamError(offset <= last.offset);
    }
    const before = last?.bytes ?? 0;
    const record = this.#decode(message.content, offset);
    if (record) this.index.apply(record, before);
    this.#bookmark = { offset, recordId, bytes: before + message.content.length + FRAMING_BYTES };
  }

  /** A newer node's record stops the reading: to skip it could bring back what that node resolved. */
  #decode(bytes: Buffer, offset: number): LetterRecord | undefined {
    try {
      return decodeRecord(bytes);
    } catch (error) {
      if (error instanceof NewerFormatError) throw error;
      this.logger.warn(
        { offset },
        "skipped a message in the dead letters' stream that Roomcast did not write",
      );
      return undefined;
    }
  }
}
