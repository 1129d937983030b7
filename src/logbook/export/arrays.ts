/** Columns of one length, as .npz and .mat hold them. Each is read in pieces, so that none is ever held whole. */
export interface Arrays {
  length: number;
  /** What an entry is, in the plural. */
  entries: string;
  /** By name, with NumPy's name for the type. One with a `width` is a matrix, whose pieces come column by column. */
  columns: Record<string, { dtype: string; width?: number; pieces: Iterable<ArrayBufferView> }>;
}

export type Columns<Frame> = Record<string, { dtype: string; of(frame: Frame): ArrayBufferView }>;

/** Walks the frames once for each column. */
export function columnsOf<Frame>(columns: Columns<Frame>, frames: () => Iterable<Frame>): Arrays['columns'] {
  function* pieces(name: string): Generator<ArrayBufferView> {
    for (const frame of frames()) yield columns[name].of(frame);
  }
  return Object.fromEntries(
    Object.entries(columns).map(([name, { dtype }]) => [name, { dtype, pieces: pieces(name) }]),
  );
}
