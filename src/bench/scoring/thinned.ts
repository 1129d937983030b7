/** Keeps an evenly spaced selection of an endless series: when full, it drops every other item. */
export class Thinned<T> {
  items: T[] = [];
  /** How many items each kept one stands for. */
  stride = 1;
  private offered = 0;

  constructor(public capacity: number) {}

  get keepsNext(): boolean {
    return this.offered % this.stride === 0;
  }

  /** Calls `make` only if the item is to be kept. */
  offer(make: () => T): void {
    if (this.offered++ % this.stride !== 0) return;
    this.items.push(make());
    if (this.items.length <= this.capacity) return;
    this.items = this.items.filter((_, i) => i % 2 === 0);
    this.stride *= 2;
  }

  drop(unwanted: (item: T) => boolean): void {
    this.items = this.items.filter((item) => !unwanted(item));
  }
}
