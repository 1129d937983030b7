import type { TemplateResult } from 'lit-html';
import type { JobStatus, RunUpdate } from '../server/messages.js';

/** What a page hears. With neither part, the connection is new and anything may have changed. */
export interface News {
  run?: RunUpdate;
  job?: JobStatus;
}

export interface Page {
  title(): string;
  view(): TemplateResult;
  hear?(news: News): void;
  /** Called when another page takes its place. */
  leave?(): void;
}
