import { Search, SearchX } from 'lucide-react';
import { useEffect, useEffectEvent, useState, type ReactNode } from 'react';
import { useUrlState } from '../lib/url-state.ts';
import { useDebounced } from '../lib/use-debounced.ts';
import { Placeholder } from './states.tsx';

interface FilterProps {
  /** The parameter of the address that holds the value. */
  name: string;
  label: string;
}

/** The text of a box whose parameter follows it once typing pauses. The box follows the address too. */
export function useParamText(name: string): [string, (text: string) => void] {
  const { params, filter } = useUrlState();
  const value = params[name] ?? '';
  const [text, setText] = useState(value);
  const settled = useDebounced(text);
  const save = useEffectEvent(() => settled !== value && filter({ [name]: settled }));
  const load = useEffectEvent(() => settled !== value && setText(value));
  useEffect(() => void save(), [settled]);
  useEffect(() => void load(), [value]);
  return [text, setText];
}

export function SearchFilter({
  name,
  label,
  placeholder = label,
}: FilterProps & { placeholder?: string }): ReactNode {
  const [text, setText] = useParamText(name);
  return (
    <div className="search">
      <Search />
      <input
        className="input"
        type="search"
        aria-label={label}
        placeholder={placeholder}
        spellCheck={false}
        value={text}
        onChange={(event) => setText(event.target.value)}
      />
    </div>
  );
}

interface SelectFilterProps extends FilterProps {
  /** What no choice is called. */
  any: string;
  options: readonly (readonly [value: string, label: string])[];
}

export function SelectFilter({ name, label, any, options }: SelectFilterProps): ReactNode {
  const { params, filter } = useUrlState();
  const value = params[name] ?? '';
  const isListed = value === '' || options.some(([option]) => option === value);
  return (
    <select
      className="input"
      aria-label={label}
      value={value}
      onChange={(event) => filter({ [name]: event.target.value })}
    >
      <option value="">{any}</option>
      {options.map(([option, text]) => (
        <option key={option} value={option}>
          {text}
        </option>
      ))}
      {!isListed && <option>{value}</option>}
    </select>
  );
}

export function NoMatches({ names }: { names: readonly string[] }): ReactNode {
  const { filter } = useUrlState();
  const clear = (): void => filter(Object.fromEntries(names.map((name) => [name, undefined])));
  return (
    <Placeholder
      icon={SearchX}
      title="Nothing matches"
      action={
        <button className="button" onClick={clear}>
          Clear filters
        </button>
      }
    >
      Try a shorter search or fewer filters.
    </Placeholder>
  );
}
