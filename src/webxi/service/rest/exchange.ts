import type { HttpExchange, HttpReply } from "../../../ports/http.ts";
import type { Upload } from "./resource.ts";

/** Leads a request's body to whatever takes it, and turns all that is thrown into a reply. */
export class Exchange implements HttpExchange {
  private upload: Upload | undefined = undefined;
  private answer: HttpReply | undefined = undefined;

  constructor(
    begin: () => Upload | HttpReply,
    private readonly explain: (error: unknown) => HttpReply,
    private readonly onAnswer: (reply: HttpReply) => void,
  ) {
    this.attempt(() => {
      const begun = begin();
      if ("status" in begun) this.answer = begun;
      else this.upload = begun;
    });
  }

  get wantsBody(): boolean {
    return this.upload !== undefined;
  }

  receive(bytes: Uint8Array, start: number, end: number): void {
    this.attempt(() => this.upload?.write(bytes, start, end));
  }

  reply(): HttpReply {
    this.attempt(() => (this.answer ??= this.upload?.finish()));
    this.upload = undefined;
    const answer = this.answer as HttpReply;
    this.onAnswer(answer);
    return answer;
  }

  abort(): void {
    const { upload } = this;
    this.upload = undefined;
    this.attempt(() => upload?.abort());
  }

  private attempt(step: () => unknown): void {
    try {
      step();
    } catch (error) {
      const answer = this.explain(error);
      this.answer ??= answer;
      this.abort();
    }
  }
}
