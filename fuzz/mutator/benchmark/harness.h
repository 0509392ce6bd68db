#pragma once

#include "lib/crypto/protection.h"

// All that the harness does with a packet once its tag has verified.
extern "C" void handle_plaintext(const quicvet::crypto::OpenedPacket& packet);
