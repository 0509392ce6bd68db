#include "fuzz/mutator/extensions.h"

#include <algorithm>

#include "fuzz/mutator/parameters.h"
#include "fuzz/support/as_text.h"
#include "props/rules/tls_numbers.h"

namespace quicvet::mutator {
namespace {

constexpr std::uint16_t kX25519 = 0x001d;

// An extension of a client that is one list. An entry is a code, content after its length, or both.
struct ListExtension {
  std::uint16_t type;
  std::size_t list_length_width;
  std::size_t code_width;
  std::size_t content_length_width;
  std::array<std::uint16_t, 3> usual_codes;
  std::string_view usual_content;
};

constexpr std::string_view kKeyShareContent = "any 32 bytes are an X25519 share";
constexpr std::array<ListExtension, 7> kListExtensions{{
    {0, 2, 1, 2, {0, 0, 0}, "localhost"},          // server_name
    {10, 2, 2, 0, {kX25519, 0x0017, 0x0018}, {}},  // supported_groups
    {13, 2, 2, 0, {0x0403, 0x0804, 0x0807}, {}},   // signature_algorithms
    {wire::kAlpnExtension, 2, 0, 1, {}, "h3"},
    {tls::kSupportedVersions, 1, 2, 0, {tls::kVersion13, tls::kVersion13, tls::kVersion13}, {}},
    {45, 1, 1, 0, {1, 1, 1}, {}},  // psk_key_exchange_modes
    {tls::kKeyShare, 2, 2, 2, {kX25519, kX25519, kX25519}, kKeyShareContent},
}};
constexpr ListExtension kCipherSuites{0, 2, 2, 0, {0x1301, 0x1302, 0x1303}, {}};

Bytes encode_entry(const ListExtension& shape, std::uint64_t code, Bytes content, Generator& gen) {
  return gen.written([&](wire::Writer& writer) {
    writer.integer(code % (std::uint64_t{1} << (8 * shape.code_width)), shape.code_width);
    if (shape.content_length_width > 0) writer.prefixed(shape.content_length_width, content);
  });
}

Bytes usual_extension(const ListExtension& shape, Generator& gen) {
  Items entries;
  for (const std::uint16_t code : shape.usual_codes) {
    if (!entries.empty() && code == shape.usual_codes[0]) break;
    entries.push_back(encode_entry(shape, code, as_bytes(shape.usual_content), gen));
  }
  const Bytes data = gen.prefixed(shape.list_length_width, gen.joined(entries));
  return gen.encoded(wire::Extension{shape.type, data});
}

Bytes mutate_entries(Bytes list, const ListExtension& shape, Generator& gen) {
  const auto skip = [&shape](wire::Reader& reader) {
    return reader.bytes(shape.code_width) && reader.prefixed(shape.content_length_width);
  };
  const auto make = [&] {
    const std::uint64_t code = gen.element_of(shape.usual_codes);
    const Bytes content = gen.one_in(2) ? as_bytes(shape.usual_content) : gen.some_bytes();
    return encode_entry(shape, gen.one_in(2) ? code : gen.changed_number(code), content, gen);
  };
  const auto change = [&](Bytes entry) {
    std::uint64_t code = wire::big_endian(entry.first(shape.code_width));
    Bytes content = entry.subspan(shape.code_width + shape.content_length_width);
    if (shape.content_length_width == 0 || (shape.code_width > 0 && gen.one_in(4))) {
      code = gen.changed_number(code);
    } else {
      content = gen.one_in(4) ? gen.some_bytes() : gen.changed_bytes(content);
    }
    return encode_entry(shape, code, content, gen);
  };
  return mutate_list(list, {skip, make, change}, gen);
}

Bytes mutate_extension_data(const wire::Extension& extension, Generator& gen) {
  if (carries_parameters(extension.type)) return mutate_parameters(extension.data, gen);
  for (const ListExtension& shape : kListExtensions) {
    if (shape.type != extension.type) continue;
    wire::Reader reader(extension.data);
    const auto list = reader.prefixed(shape.list_length_width);
    if (!list || !reader.empty()) break;
    return gen.prefixed(shape.list_length_width, mutate_entries(*list, shape, gen));
  }
  return gen.changed_bytes(extension.data);
}

std::uint16_t some_extension_type(Generator& gen) {
  if (gen.one_in(4)) return gen.element_of(known_versions()).transport_parameters_extension;
  // pre_shared_key, early_data, cookie, padding, a GREASE value, encrypted_client_hello.
  if (gen.one_in(2)) return gen.one_of<std::uint16_t>({41, 42, 44, 21, 0x0a0a, 0xfe0d});
  return static_cast<std::uint16_t>(gen.below(64));
}

Bytes make_extension(Generator& gen) {
  if (gen.one_in(4)) return usual_extension(gen.element_of(kListExtensions), gen);
  const std::uint16_t type = some_extension_type(gen);
  const Bytes content = gen.one_in(3) ? Bytes{} : gen.some_bytes();
  return gen.encoded(wire::Extension{type, gen.one_in(2) ? content : gen.prefixed(2, content)});
}

Bytes change_extension(Bytes item, Generator& gen) {
  wire::Reader reader(item);
  wire::Extension extension = wire::next_extension(reader).value();
  switch (gen.below(10)) {
    case 0: extension.type = some_extension_type(gen); break;
    case 1: extension.data = extension.data.first(gen.below(extension.data.size() + 1)); break;
    case 2: extension.data = gen.changed_bytes(extension.data); break;
    default: extension.data = mutate_extension_data(extension, gen);
  }
  return gen.encoded(extension);
}

bool skip_extension(wire::Reader& list) { return wire::next_extension(list).has_value(); }

}  // namespace

Items split_extensions(Bytes list) { return split(list, skip_extension); }

bool carries_parameters(std::uint16_t extension_type) {
  const VersionTable table = known_versions();
  return std::any_of(table.begin(), table.end(), [extension_type](const VersionSpec& spec) {
    return spec.transport_parameters_extension == extension_type;
  });
}

Bytes make_extensions(Role sender, Generator& gen) {
  if (sender == Role::server) {
    const Bytes share =
        gen.joined({gen.integer(kX25519, 2), gen.prefixed(2, as_bytes(kKeyShareContent))});
    return gen.joined(
        {gen.encoded(wire::Extension{tls::kSupportedVersions, gen.integer(tls::kVersion13, 2)}),
         gen.encoded(wire::Extension{tls::kKeyShare, share})});
  }
  Items items;
  for (const ListExtension& shape : kListExtensions) items.push_back(usual_extension(shape, gen));
  return gen.joined(items);
}

Bytes mutate_extensions(Bytes list, Generator& gen) {
  return mutate_list(list,
                     {skip_extension, [&gen] { return make_extension(gen); },
                      [&gen](Bytes item) { return change_extension(item, gen); }},
                     gen);
}

Bytes mutate_codepoints(Bytes list, Generator& gen) {
  return mutate_entries(list, kCipherSuites, gen);
}

}  // namespace quicvet::mutator
