// What must hold of the capture reader, for any bytes.
#pragma once

#include "fuzz/capture/dissect/follow.h"
#include "props/rules/rule.h"

namespace quicvet::capture {

struct Followed {
  Parsed<Totals> totals;
  // Each datagram's payload is a view of its copy in `payloads`.
  std::vector<DissectedDatagram> datagrams;
  std::vector<Buffer> payloads;
  std::vector<Blame> breaches;

  std::string description() const;
};

// follow() on a file in memory.
Followed follow_all(Bytes file, Bytes key_log = {}, const FollowOptions& options = {});

// Of any file.
rules::Verdict report_is_consistent(Bytes file);
rules::Verdict read_size_does_not_matter(Bytes file);
rules::Verdict cut_file_keeps_its_start(Bytes file);
rules::Verdict key_log_forms_agree(Bytes file);

// Of any bytes, whose last ones also choose the form.
rules::Verdict capture_forms_agree(Bytes input);
rules::Verdict hex_forms_agree(Bytes payload);
rules::Verdict frame_walk_agrees(Bytes payload);
// docs/captures.md gives the layout.
rules::Verdict genuine_packets_open(Bytes script);

}  // namespace quicvet::capture
