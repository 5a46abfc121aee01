import { type ReactNode, useState } from 'react';
import { Button } from './button.tsx';
import { formatNumber } from './words.ts';

interface LongListProps<Item> {
  label: string;
  items: readonly Item[];
  className?: string;
  step?: number;
  children: (item: Item, index: number) => ReactNode;
}

/** Draws a list a stretch at a time, so that thousands of entries do not slow down typing. */
export function LongList<Item>({
  label,
  items,
  className = '',
  step = 50,
  children,
}: LongListProps<Item>): ReactNode {
  const [limit, setLimit] = useState(step);
  return (
    <>
      <ul className={className} aria-label={label}>
        {items.slice(0, limit).map((item, index) => (
          // biome-ignore lint/suspicious/noArrayIndexKey: entries come from the user's file, where only their place is unique
          <li key={index}>{children(item, index)}</li>
        ))}
      </ul>
      {items.length > limit && (
        <Button className="small" onClick={() => setLimit(limit * 4)}>
          Show more ({formatNumber(items.length - limit)} left)
        </Button>
      )}
    </>
  );
}
