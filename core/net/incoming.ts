import type { Dispatcher } from "undici";
import type { ReplyHeaders } from "../adapter/client.ts";

/** The connection rests while this much waits for a reader. */
const readAhead = 1 << 18;

export interface Head {
  readonly status: number;
  readonly headers: ReplyHeaders;
}

/**
 * One reply as it arrives: its head, then the chunks of its body. On a small
 * file, undici's own stream and abort signal cost more than the transfer does.
 */
export class Incoming
  implements Dispatcher.DispatchHandler, AsyncIterableIterator<Buffer>
{
  #controller: Dispatcher.DispatchController | undefined;
  #head: Head | undefined;
  #chunks: Buffer[] = [];
  #waitingBytes = 0;
  #ended = false;
  #error: Error | undefined;
  #wake: (() => void) | undefined;

  onRequestStart(controller: Dispatcher.DispatchController): void {
    this.#controller = controller;
    if (this.#error) controller.abort(this.#error);
  }

  onResponseStart(_: unknown, status: number, headers: ReplyHeaders): void {
    if (status < 200) return;
    this.#head = { status, headers };
    this.#wake?.();
  }

  onResponseData(controller: Dispatcher.DispatchController, chunk: Buffer) {
    this.#chunks.push(chunk);
    this.#waitingBytes += chunk.length;
    if (this.#waitingBytes >= readAhead) controller.pause();
    this.#wake?.();
  }

  onResponseEnd(): void {
    this.#ended = true;
    this.#wake?.();
  }

  onResponseError(_: unknown, error: Error): void {
    this.#error ??= error;
    this.#wake?.();
  }

  #news(): Promise<void> {
    return new Promise((resolve) => {
      this.#wake = resolve;
    });
  }

  async head(): Promise<Head> {
    while (this.#head === undefined) {
      if (this.#error) throw this.#error;
      await this.#news();
    }
    return this.#head;
  }

  /** What came before a failure is handed over first, so that it can be resumed. */
  async next(): Promise<IteratorResult<Buffer, undefined>> {
    while (true) {
      const value = this.#chunks.shift();
      if (value !== undefined) {
        this.#waitingBytes -= value.length;
        return { done: false, value };
      }
      if (this.#error) throw this.#error;
      if (this.#ended) return { done: true, value: undefined };
      if (this.#controller?.paused) this.#controller.resume();
      else await this.#news();
    }
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  /** Drops the rest, and with it the connection if more is to come. A reader fails. */
  cancel(reason?: Error): void {
    if (this.#ended && this.#chunks.length === 0) return;
    const arriving = !this.#ended && this.#error === undefined;
    this.#chunks = [];
    this.#error ??= reason ?? new Error("the request was cancelled");
    if (arriving) this.#controller?.abort(this.#error);
    this.#wake?.();
  }
}
