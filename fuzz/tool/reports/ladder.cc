// An exchange as a ladder. It is made of text and borders, so that long lines wrap.
#include "fuzz/tool/reports/page.h"
#include "props/rules/text.h"

namespace quicvet::tool {

const std::string_view kLadderStyle = R"(
.ladder { max-width: 50rem; margin: .8rem auto; font-size: 13px; text-align: center }
.ladder header { display: flex; justify-content: space-between; font-weight: 600 }
.ladder ol { list-style: none; margin: 0; padding: .1rem 0 .7rem; border: solid #888; border-width: 0 2px }
.ladder li { position: relative; margin-top: .4rem; padding: 0 1rem .1rem; overflow-wrap: anywhere }
.ladder .remark { font-style: italic; opacity: .75 }
.ladder .client, .ladder .server { border-bottom: 1px solid }
.ladder .client { text-align: left }
.ladder .server { text-align: right }
.ladder .client::after, .ladder .server::after { content: ""; position: absolute; bottom: -5.5px; border: 5px solid transparent }
.ladder .client::after { right: 0; border-right: 0; border-left: 10px solid }
.ladder .server::after { left: 0; border-left: 0; border-right: 10px solid }
.ladder .offending { color: var(--bad); background: #e553; font-weight: 600 }
)";

std::string html_ladder(const std::vector<check::Event>& events, const Report& report) {
  const auto heading = [](Role role, const std::optional<check::Stack>& stack) {
    const bool has_name = stack && stack->name != text(role);
    return text("<span>", role, has_name ? text(" (", markup_text(stack->name), ")") : "",
                "</span>");
  };
  std::string html = text(R"(<div class="ladder"><header>)", heading(Role::client, report.client),
                          heading(Role::server, report.server), "</header><ol>\n");
  for (const check::Event& event : events) {
    html += text(R"(<li class=")", event.sender ? text(*event.sender) : "remark",
                 event.is_offending ? R"( offending">&#9888; )" : R"(">)", markup_text(event.words),
                 "</li>\n");
  }
  return html + "</ol></div>\n";
}

}  // namespace quicvet::tool
