// What all links to programs share: quicvet shakes hands with GnuTLS, and never repeats an ID.
#pragma once

#include "fuzz/check/player/link.h"

namespace quicvet::check {

class ProgramLink : public Link {
 public:
  std::unique_ptr<Tls> make_own_tls(TlsSetup setup) override { return make_tls(std::move(setup)); }
  std::uint64_t seed() const override { return wire::big_endian(random_bytes(8)); }
};

}  // namespace quicvet::check
