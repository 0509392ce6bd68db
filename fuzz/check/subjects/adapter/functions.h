// Puts a case to one of an adapter's stateless functions, and its answer to the judges.
#pragma once

#include "fuzz/check/cases/datagrams.h"
#include "fuzz/check/cases/parameters.h"
#include "fuzz/check/judges/trial.h"
#include "fuzz/check/subjects/adapter/adapter.h"

namespace quicvet::check {

// No datagram here is empty.
void try_header_parser(const Adapter& adapter, Bytes datagram, Trial& trial);
void try_first_datagram(const Adapter& adapter, Bytes datagram, Trial& trial);
void try_negotiation_writer(const Adapter& adapter, Bytes datagram, Trial& trial);
void try_retry_writer(const Adapter& adapter, const RetryCase& retry, Trial& trial);
void try_parameters_parser(const Adapter& adapter, const ParametersCase& one, Trial& trial);

}  // namespace quicvet::check
