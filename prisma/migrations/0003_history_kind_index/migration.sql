-- Without the number, the index stores each kind once for many entries: it is far smaller, and quicker to count.
DROP INDEX "audit_entry_kind_seq_idx";
CREATE INDEX "audit_entry_kind_idx" ON "audit_entry"("kind");

-- Of these kinds the newest is asked for, which must never mean walking back through the history.
CREATE INDEX "audit_entry_landmarks" ON "audit_entry" ("kind", "seq") WHERE "kind" IN ('profile.publish', 'history.prune');
