// Which addresses --connect takes. Nothing here opens a socket or looks a name up.
#include <gmock/gmock.h>

#include "fuzz/check/subjects/running/address.h"
#include "fuzz/os/error.h"

namespace quicvet::check {
namespace {

auto is_refused_with(const char* words) {
  return testing::ThrowsMessage<CannotRun>(testing::HasSubstr(words));
}

TEST(ServerAddress, MayBeLoopback) {
  for (const char* words : {"127.0.0.1:4433", "127.255.0.9:1", "localhost:65535", "[::1]:4433",
                            "[::ffff:127.0.0.1]:4433"}) {
    EXPECT_TRUE(parse_server_address(words, false).is_loopback) << words;
  }
}

TEST(ServerAddress, IsNoOtherWithoutRemote) {
  for (const char* words :
       {"192.0.2.1:443", "128.0.0.1:443", "1.0.0.127:443", "0.0.0.0:443", "[::]:443",
        "[2001:db8::1]:443", "[::ffff:192.0.2.1]:443", "[::127.0.0.1]:443", "example.invalid:443",
        "localhost.invalid:443", "127.0.0.1.invalid:443"}) {
    EXPECT_THAT([&] { parse_server_address(words, false); }, is_refused_with("add --remote"))
        << words;
  }
  EXPECT_FALSE(parse_server_address("192.0.2.1:443", true).is_loopback);
}

TEST(ServerAddress, HasAHostAndAPort) {
  for (const char* words : {"", "127.0.0.1", "127.0.0.1:", ":443", "127.0.0.1:0", "127.0.0.1:65536",
                            "127.0.0.1:44x", "::1:443", "[::1]", "https://localhost:443"}) {
    EXPECT_THAT([&] { parse_server_address(words, true); }, is_refused_with("takes HOST:PORT"))
        << words;
  }
}

}  // namespace
}  // namespace quicvet::check
