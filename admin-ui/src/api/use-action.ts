import { useMutation, type UseMutationResult } from '@tanstack/react-query';
import { refreshAll } from './queries.ts';

/** Something that an operator does. Whether it worked or not, what is on the screen is renewed. */
export function useAction<Result, Input = void>(
  act: (input: Input) => Promise<Result>,
  onSuccess?: (result: Result) => void,
): UseMutationResult<Result, Error, Input> {
  return useMutation({ mutationFn: act, onSuccess, onSettled: refreshAll });
}
