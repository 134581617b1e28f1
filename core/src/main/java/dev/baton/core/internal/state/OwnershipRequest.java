package dev.baton.core.internal.state;

import dev.baton.core.internal.text.Printable;

/**
 * Asks a session's owner to hand the session over.
 *
 * @param term the ownership that it is meant for. Every new owner is asked again
 * @param requester the node that waits, which is not the sender if an owner passes the request on
 * @param sinceTime the cluster time since which that node has waited. The longest wait goes first
 */
public record OwnershipRequest(String id, long term, long requester, long sinceTime) {
  @Override
  public String toString() {
    return "%s of term %d for node %d".formatted(Printable.sessionId(id), term, requester);
  }
}
