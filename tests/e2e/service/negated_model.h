#ifndef WEFT_TESTS_E2E_SERVICE_NEGATED_MODEL_H_
#define WEFT_TESTS_E2E_SERVICE_NEGATED_MODEL_H_

#include <string>

#include "tests/e2e/service/service_support.h"
#include "tests/support/negated_toy.h"

namespace weft {

// A model of MakeNegatedToyText() as ordinary text, which also knows "don't". It is trained once
// for each test process.
inline const std::string& NegatedModel() {
  static const TempDir folder;
  static const std::string path = [] {
    ToyText text = MakeNegatedToyText(2400, 1);
    for (size_t i = 0; i < text.source.size(); i += 40) {
      if (text.source[i].rfind("the ", 0) != 0) continue;
      text.source[i].insert(0, i % 80 == 0 ? "Don't " : "don't ");
      text.target[i].insert(0, "ne pas ");
    }
    const Outcome built =
        RunWeft({"weft-train", "build", "--source-lang=en", "--target-lang=fr", "--classes=12",
                 "--source", folder.Write("en", JoinLines(text.source)), "--target",
                 folder.Write("fr", JoinLines(text.target)), "--out", folder.Path("model")});
    EXPECT_EQ(built.status, 0) << built.err;
    return folder.Path("model");
  }();
  return path;
}

}  // namespace weft

#endif  // WEFT_TESTS_E2E_SERVICE_NEGATED_MODEL_H_
