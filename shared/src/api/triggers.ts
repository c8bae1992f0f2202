// These describe the entrance for the OpenAPI document. `parseTrigger` does the checking, since it keeps numbers exact.
import { z } from 'zod';

const trigger = z.looseObject({
  rooms: z.array(z.record(z.string(), z.unknown())),
  data: z.unknown().describe('Any JSON; it reaches clients with its numbers unchanged'),
  id: z.string().min(1).max(255).nullish().describe('A repeat within the history window is dropped'),
  wildcards: z.enum(['expand', 'literal']).nullish(),
  except_client: z.string().max(64).nullish().describe('The client with this id does not get it'),
  expires_at: z.iso.datetime({ offset: true }).nullish(),
  expect_receipt: z
    .object({
      user_ids: z.array(z.union([z.string().min(1), z.number()])),
      within: z.string().describe('A time such as "10s", no longer than the history window'),
    })
    .nullish()
    .describe('The webhook trigger.unreceived names those of these users who have not received it in time'),
});

export const triggerRequest = z
  .union([trigger, z.array(trigger)])
  .meta({ examples: [{ rooms: [{ customer: 1 }], data: { changed: 'invoice' } }] });

const receipt = z.object({ id: z.string() });
export const triggerReceipts = z.union([receipt, z.array(receipt)]);

export const userReceipt = z.object({ user_id: z.string() });
