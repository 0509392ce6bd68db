#include "fuzz/tool/inspect/capture_kind.h"

#include "fuzz/check/subjects/capture/capture_subject.h"
#include "fuzz/tool/inspect/capture_input.h"

namespace quicvet::tool {
namespace {

class CaptureKind : public SubjectKind {
 public:
  std::vector<Parameter> parameters() override {
    return input_.with(
        {{"--capture", "FILE", "Both ends of every connection in whatever inspect reads", &path_}});
  }

  std::unique_ptr<check::Subject> open() const override {
    return check::open_capture(path_ == "-" ? "standard input" : path_,
                               [input = input_, path = path_](const auto& on_breach) mutable {
                                 input.on_breach = on_breach;
                                 return input.follow(path,
                                                     [](const capture::DissectedDatagram&) {});
                               });
  }

 private:
  CaptureInput input_;
  std::string path_;
};

}  // namespace

std::unique_ptr<SubjectKind> capture_kind() { return std::make_unique<CaptureKind>(); }

}  // namespace quicvet::tool
