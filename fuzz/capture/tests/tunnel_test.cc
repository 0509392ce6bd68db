// Tunnel headers, written out by hand from their specifications.
#include <gmock/gmock.h>

#include "fuzz/capture/tests/traffic.h"

namespace quicvet::capture {
namespace {

using testing::HasSubstr;

std::string length16(std::size_t bytes) { return hex_number(bytes, 4).substr(2); }

std::string in_ip(const char* protocol, const std::string& payload) {
  return text("4500", length16(20 + payload.size() / 2), "0000000040", protocol,
              "0000c0000202c0000201", payload);
}

std::string in_udp(std::size_t port, const std::string& payload) {
  return in_ip("11",
               text("c350", length16(port), length16(8 + payload.size() / 2), "0000", payload));
}

const std::string kInnerVn = "c00000000001aa01bb00000001";
const std::string kInnerIp = in_udp(443, kInnerVn);
const std::string kMacs = "020000000001020000000002";
const std::string kInnerFrame = kMacs + "0800" + kInnerIp;
const std::string kInnerIpv6 = "6000000000151140" + std::string(64, '2') + kInnerIp.substr(40);

Followed follow_frame(const std::string& ether_type, const std::string& payload,
                      std::size_t lost = 0) {
  const std::string frame = kMacs + ether_type + payload;
  const std::size_t size = frame.size() / 2;
  return follow_all(
      hex(text("a1b2c3d40002000400000000000000000000ffff00000001", std::string(20, '0'),
               length16(size - lost), "0000", length16(size), frame.substr(0, 2 * (size - lost)))));
}

TEST(Tunnel, EveryKindGivesItsPacket) {
  const std::string vxlan = "0800000000002a00" + kInnerFrame;
  const std::vector<std::pair<std::string, std::string>> tunnels{
      {"GRE", in_ip("2f", "00000800" + kInnerIp)},
      {"GRE with all fields", in_ip("2f", "b00086dd000000000000002a00000001" + kInnerIpv6)},
      {"NVGRE", in_ip("2f", "2000655800002a00" + kInnerFrame)},
      {"ERSPAN I", in_ip("2f", "000088be" + kInnerFrame)},
      {"ERSPAN II", in_ip("2f", "100088be000000011001000100000000" + kInnerFrame)},
      {"ERSPAN III", in_ip("2f", "100022eb00000001200100010000000000000000" + kInnerFrame)},
      {"ERSPAN III, longer",
       in_ip("2f", "000022eb2001000100000000000000010c00000000000000" + kInnerFrame)},
      {"PPTP", in_ip("2f", "3081880b002b00010000000100000002ff030021" + kInnerIp)},
      {"EtherIP", in_ip("61", "3000" + kInnerFrame)},
      {"MPLS in IP", in_ip("89", "00010140" + kInnerIp)},
      {"Ethernet in IP", in_ip("8f", kInnerFrame)},
      {"VXLAN", in_udp(4789, vxlan)},
      {"VXLAN on Linux's port", in_udp(8472, vxlan)},
      {"VXLAN with a VLAN and a trailer",
       in_udp(4789, "0800000000002a00" + kMacs + "810000070800" + kInnerIp + "fcfcfcfc")},
      {"VXLAN-GPE", in_udp(4790, "0c00000200002a00" + kInnerIpv6)},
      {"NSH in VXLAN-GPE", in_udp(4790, "0c00000400002a000fc2020100002aff" + kInnerIp)},
      {"Geneve", in_udp(6081, "0000655800002a00" + kInnerFrame)},
      {"Geneve with options", in_udp(6081, "02000800000000000108010100000000" + kInnerIp)},
      {"GTP-U", in_udp(2152, "30ff002900000001" + kInnerIp)},
      {"GTP-U with a sequence number", in_udp(2152, "32ff002d0000000100070000" + kInnerIp)},
      {"GTP-U of 5G", in_udp(2152, "34ff003500000001000000400108688501000900" + kInnerIp)},
      {"GRE in UDP", in_udp(4754, "00000800" + kInnerIp)},
      {"pseudowire in UDP", in_udp(6635, "000100400002014000000000" + kInnerFrame)},
      {"TZSP", in_udp(37008, "01000001000a01c801" + kInnerFrame)},
      {"L2TP", in_udp(1701, "4002003500010001ff030021" + kInnerIp)},
      {"CAPWAP", in_udp(5247, "0010020000000000" + kInnerFrame)},
      {"Teredo", in_udp(3544, kInnerIpv6)},
      {"GTP-U in VXLAN", in_udp(4789, "0800000000002a00" + kMacs + "0800" +
                                          in_udp(2152, "30ff002900000001" + kInnerIp))},
  };
  for (const auto& [name, packet] : tunnels) {
    const std::string report = follow_frame("0800", packet).description();
    EXPECT_THAT(report,
                testing::AllOf(HasSubstr(":443, from the server\n  Version Negotiation, dcid aa"),
                               testing::Not(HasSubstr("warning"))))
        << name;
    for (std::size_t lost = 1; lost < packet.size() / 2; lost += 3)
      EXPECT_EQ(follow_frame("0800", packet, lost).totals->file.frames, 1U) << name;
  }
  EXPECT_EQ(follow_frame("88e7", "0000002a" + kInnerFrame).totals->packets, 1U);
  EXPECT_EQ(follow_frame("8926", "000000000800" + kInnerIp).totals->packets, 1U);
}

TEST(Tunnel, QuicOnATunnelsPortIsStillQuic) {
  for (const std::size_t port : {4789U, 2152U, 6081U, 3544U, 37008U, 51820U}) {
    const Followed followed = follow_frame("0800", in_udp(port, kInnerVn));
    EXPECT_EQ(followed.totals->packets, 1U) << port;
    EXPECT_THAT(followed.totals->file.warnings, testing::IsEmpty());
  }
}

TEST(Tunnel, WhatIsNotUnderstoodIsCountedAndNamed) {
  const auto warnings = [](const char* type, const std::string& payload) {
    return follow_frame(type, payload).description();
  };
  EXPECT_THAT(warnings("0800", in_ip("32", kInnerIp)),
              HasSubstr("could hold QUIC: 1 of ESP, IP protocol 50"));
  EXPECT_THAT(warnings("0800", in_ip("73", kInnerIp)), HasSubstr("1 of IP protocol 115"));
  EXPECT_THAT(warnings("88e5", kInnerIp), HasSubstr("1 of EtherType 0x88e5"));
  EXPECT_THAT(warnings("0800", in_ip("2f", "0000883e" + kInnerIp)),
              HasSubstr("1 of EtherType 0x883e"));
  EXPECT_THAT(warnings("0800", in_udp(51820, "04000000")),
              HasSubstr("1 of WireGuard, UDP port 51820"));
  EXPECT_THAT(warnings("0800", in_udp(9999, "01020304" + kInnerIp)),
              HasSubstr("warning: none of its 1 UDP"));
  EXPECT_THAT(warnings("0800", in_ip("06", kInnerIp)), testing::Not(HasSubstr("warning")));
}

}  // namespace
}  // namespace quicvet::capture
