#ifndef WEFT_E2E_TRAINER_STORED_MODEL_H_
#define WEFT_E2E_TRAINER_STORED_MODEL_H_

#include <string>
#include <vector>

#include "tests/e2e/trainer/build_command.h"

namespace weft {

// A small model of ordinary text, and the commands that change it.
class StoredModel : public testing::Test {
 protected:
  using Arguments = std::vector<std::string>;

  // The pairs are model-written.
  static constexpr char kCorpus[] =
      "The baker opens the shop.\tLe boulanger ouvre la boutique.\n"
      "The girl reads a letter.\tLa fille lit une lettre.\n"
      "The baker reads the paper.\tLe boulanger lit le journal.\n"
      "A friend closes the shop.\tUn ami ferme la boutique.\n"
      "The girl closes the window.\tLa fille ferme la fenêtre.\n";
  static constexpr char kSource[] = "The baker opens the shop.";
  static constexpr char kCorrection[] = "The baker opens the shop.\tLe mitron ouvre le fournil.\n";

  StoredModel() { folder_.Write("corpus", kCorpus); }

  Arguments BuildCall(const Arguments& more = {}) const {
    Arguments call = {ProgramPath("weft-train"),
                      "build",
                      "--source-lang=en",
                      "--target-lang=fr",
                      "--threads=1",
                      "--engines=frequent",
                      "--classes=4",
                      "--corpus",
                      folder_.Path("corpus"),
                      "--out",
                      model_};
    call.insert(call.end(), more.begin(), more.end());
    return call;
  }
  // `command` is remember, forget or pairs.
  Arguments ModelCall(const std::string& command, const Arguments& more) const {
    Arguments call = {ProgramPath("weft-train"), command, "--model", model_};
    call.insert(call.end(), more.begin(), more.end());
    return call;
  }

  static Outcome Succeed(const Arguments& call) {
    Outcome outcome = Process(call).Wait();
    EXPECT_EQ(outcome.status, 0) << outcome.err;
    return outcome;
  }
  Outcome Build(const Arguments& more = {}) const { return Succeed(BuildCall(more)); }
  Outcome Remember(const std::string& pairs) const {
    return Process(ModelCall("remember", {"--corpus", folder_.Write("fix", pairs)})).Wait();
  }
  Outcome Forget(const Arguments& what) const { return Succeed(ModelCall("forget", what)); }
  std::string Pairs(const Arguments& more = {}) const {
    return Succeed(ModelCall("pairs", more)).out;
  }
  std::string Translate(const std::string& line, Arguments flags = {}) const {
    flags.insert(flags.begin(), {"weft", "translate", "--threads=1", "--load", model_});
    const std::string out = RunWeft(flags, line + "\n").out;
    return out.substr(0, out.rfind('\n'));
  }
  std::string Part(const std::string& name) const {
    return ReadBytes(model_ + "/" + name + ".part");
  }

  TempDir folder_;
  const std::string model_ = folder_.Path("model");
};

}  // namespace weft

#endif  // WEFT_E2E_TRAINER_STORED_MODEL_H_
