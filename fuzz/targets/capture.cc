// Any file that `quicvet inspect` may be given is read whole, in order and the same way every time.
// Bytes that are no capture also serve as a datagram, as frames and as the story of a connection.
#include "fuzz/capture/checks/rules.h"
#include "fuzz/capture/files/pcap_reader.h"
#include "fuzz/harness/target.h"
#include "fuzz/support/text_file.h"

QUICVET_TARGET(capture)(Bytes file) {
  require(capture::report_is_consistent(file));
  if (Stream stream(source_of(file)); capture::is_pcap(stream)) {
    require(capture::read_size_does_not_matter(file));
    require(capture::cut_file_keeps_its_start(file));
  } else if (decode_text(file)) {
    require(capture::key_log_forms_agree(file));
  } else {
    require(capture::capture_forms_agree(file));
    require(capture::hex_forms_agree(file));
    require(capture::frame_walk_agrees(file));
    require(capture::genuine_packets_open(file));
  }
}

QUICVET_EXPLAIN(capture)(Bytes file) { return capture::follow_all(file).description(); }
