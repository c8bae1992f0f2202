import { GROUP_FORMAT } from './groups.ts';
import { STATED_SETTINGS, type Marker, type StatedSettings } from './markers.ts';

/** What the records after a marker are judged by. It follows from the log, so it is the same on every node. */
export interface LogRules extends StatedSettings {
  /** The newest format that one of the nodes reads. */
  readonly format: number;
  readonly hasFirstReleaseNode: boolean;
  /** Whether every node that runs now reads groups. */
  readonly readsGroups: boolean;
  /** Whether that has been so for all of history, so that a node that does not could recover nobody across one. */
  readonly allowsGroups: boolean;
}

/** The nodes that state each value of a setting on which they differ. */
export type Disagreement = readonly [setting: string, nodesByValue: ReadonlyMap<unknown, string[]>];

interface Statement {
  readonly settings: Partial<StatedSettings>;
  readonly format: number;
  /** In the log's time. */
  readonly at: number;
}

/** A node's settings count for this long after its last marker, which bounds their number. */
const LAPSE_MS = 10_000;
/** Stands for the nodes of the first release, which state nothing, and are taken to have its default limits. */
const FIRST_RELEASE_NODE = '';
const FIRST_RELEASE_LIMITS = { maxTriggerBytes: 2 ** 20, maxTriggerRooms: 10_000, maxJsonDepth: 64 };

/**
 * Combines the settings that nodes state in their markers. Of limits the widest counts, so that no node skips what
 * another delivers. Of wildcard modes the narrower does, so that no trigger reaches more people than was meant.
 */
export class StatedRules {
  current: LogRules;
  readonly #statements = new Map<string, Statement>();
  #now = 0;
  #olderFormatAt = -Infinity;

  /** `own` applies until a marker has stated something. */
  constructor(private readonly own: StatedSettings) {
    this.current = this.#combine();
  }

  get disagreements(): Disagreement[] {
    return STATED_SETTINGS.flatMap((setting): Disagreement[] => {
      const nodesByValue = new Map<unknown, string[]>();
      for (const [node, { settings }] of this.#statements) {
        const value = settings[setting];
        if (node !== FIRST_RELEASE_NODE) nodesByValue.set(value, [...(nodesByValue.get(value) ?? []), node]);
      }
      return nodesByValue.size > 1 ? [[setting, nodesByValue]] : [];
    });
  }

  note({ node = FIRST_RELEASE_NODE, settings, v: format }: Marker, at: number): void {
    this.#now = at;
    if (format < GROUP_FORMAT) this.#olderFormatAt = at;
    this.#statements.set(node, { settings: settings ?? FIRST_RELEASE_LIMITS, format, at });
    for (const [other, statement] of this.#statements)
      if (at - statement.at > LAPSE_MS) this.#statements.delete(other);
    this.current = this.#combine();
  }

  #combine(): LogRules {
    const statements = [...this.#statements.values()];
    const stated = <Name extends keyof StatedSettings>(name: Name): StatedSettings[Name][] => {
      const values = statements.flatMap(({ settings }) => settings[name] ?? []) as StatedSettings[Name][];
      return values.length > 0 ? values : [this.own[name]];
    };
    const history = Math.max(...stated('history'));
    const sinceOlderFormat = this.#now - this.#olderFormatAt;
    return {
      maxTriggerBytes: Math.max(...stated('maxTriggerBytes')),
      maxTriggerRooms: Math.max(...stated('maxTriggerRooms')),
      maxJsonDepth: Math.max(...stated('maxJsonDepth')),
      maxReceiptUsers: Math.max(...stated('maxReceiptUsers')),
      history,
      historyIds: Math.max(...stated('historyIds')),
      legacyWildcards: stated('legacyWildcards').includes('literal') ? 'literal' : 'expand',
      format: Math.max(GROUP_FORMAT, ...statements.map(({ format }) => format)),
      hasFirstReleaseNode: this.#statements.has(FIRST_RELEASE_NODE),
      readsGroups: sinceOlderFormat > LAPSE_MS,
      allowsGroups: sinceOlderFormat > 2 * LAPSE_MS + history,
    };
  }
}
