// Random sequences of commands and kills, checked against a plain record of what was stored.

#include <csignal>
#include <filesystem>
#include <map>
#include <set>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "base/random.h"
#include "tests/e2e/trainer/stored_model.h"

namespace weft {
namespace {

using Translations = std::map<std::string, std::string>;

// What a model should hold.
struct StoredRecord {
  Translations corpus;
  Translations corrections;
  std::set<std::pair<std::string, std::string>> forgotten;

  void Forget(Translations& pairs, const std::string& source) {
    if (const auto pair = pairs.extract(source)) forgotten.emplace(pair.key(), pair.mapped());
  }
};

std::string LinesOf(const Translations& pairs) {
  std::string lines;
  for (const auto& [source, target] : pairs) absl::StrAppend(&lines, source, "\t", target, "\n");
  return lines;
}

std::multiset<std::string> SetOfLines(const std::string& text) {
  return absl::StrSplit(text, '\n', absl::SkipEmpty());
}

// The parameter says whether the commands see the model as a mount point.
class NothingIsLost : public StoredModel, public testing::WithParamInterface<bool> {
 protected:
  Outcome Run(Arguments call) const {
    if (GetParam()) {
      call.insert(call.begin(), {"unshare", "--map-root-user", "--mount", "sh", "-ec",
                                 R"(mount --bind "$0" "$0"; exec "$@")", model_});
    }
    return Process(call).Wait();
  }

  bool Holds(const StoredRecord& record) const {
    return SetOfLines(Pairs({"--corrections"})) == SetOfLines(LinesOf(record.corrections)) &&
           SetOfLines(Pairs()) == SetOfLines(LinesOf(record.corrections) + LinesOf(record.corpus));
  }

  std::string AnySource() { return absl::StrCat("The ", Pick(), " sleeps."); }
  std::string AnyTarget() { return absl::StrCat("Le ", Pick(), " dort sur le ", Pick(), "."); }

  // Each of these gives a call, and changes `record` as the call should.

  Arguments PlanBuild(StoredRecord& record, bool new_text) {
    while (new_text && text_.size() < 5) text_.emplace(AnySource(), AnyTarget());
    if (new_text) text_[AnySource()] = AnyTarget();
    // One pair is never forgotten, so that there is always some text.
    text_["The end."] = "La fin.";
    folder_.Write("corpus", LinesOf(text_));
    record.corpus.clear();
    for (const auto& pair : text_) {
      if (record.forgotten.count(pair) == 0) record.corpus.insert(pair);
    }
    return BuildCall(new_text || text_ != built_text_ ? Arguments{} : Arguments{"--reuse", model_});
  }

  Arguments PlanRemember(StoredRecord& record) {
    Translations pairs;
    for (int i = 0; i < 2; ++i) pairs[AnySource()] = AnyTarget();
    for (const auto& [source, target] : pairs) record.corrections[source] = target;
    return ModelCall("remember", {"--corpus", folder_.Write("fix", LinesOf(pairs))});
  }

  Arguments PlanForget(StoredRecord& record) {
    const std::string source = AnySource();
    const auto corrected = record.corrections.find(source);
    if (corrected == record.corrections.end() || random_.Below(2) == 0) {
      record.Forget(record.corrections, source);
      record.Forget(record.corpus, source);
      return ModelCall("forget", {"--text", source});
    }
    const std::string file = folder_.Write("fix", LinesOf({*corrected}));
    if (const auto same = record.corpus.find(source);
        same != record.corpus.end() && *same == *corrected)
      record.Forget(record.corpus, source);
    record.Forget(record.corrections, source);
    return ModelCall("forget", {"--corpus", file});
  }

  Random random_{GetParam() ? 11U : 12U};
  Translations text_;
  Translations built_text_;

 private:
  std::string Pick() {
    const Arguments names = {"lion", "tigre", "puma", "panda", "koala", "lama", "bison", "cobra"};
    return names[random_.Below(names.size())];
  }
};

TEST_P(NothingIsLost, InAnySequenceOfBuildsEditsKillsAndReloads) {
  std::filesystem::create_directory(model_);
  if (Run({"true"}).status != 0) GTEST_SKIP() << "skipped: this user cannot make a mount namespace";
  StoredRecord record;
  Arguments first = PlanBuild(record, /*new_text=*/true);
  first.insert(first.end(), {"--glossary", folder_.Write("terms", "zebra\tzèbre\n")});
  ASSERT_EQ(Run(first).status, 0);
  built_text_ = text_;
  const std::string address = "unix:" + folder_.Path("socket");
  Process server(
      {ProgramPath("weft-server"), "--model=m=" + model_, "--threads=1", "--listen=" + address});
  ASSERT_TRUE(server.AwaitError("ready, with"));

  int reloads = 0;
  int undone = 0;
  int finished = 0;
  for (int step = 0; step < 60; ++step) {
    StoredRecord next = record;
    const size_t kind = random_.Below(7);
    const bool builds = kind < 2;
    Arguments call = builds     ? PlanBuild(next, /*new_text=*/kind == 0)
                     : kind < 5 ? PlanRemember(next)
                                : PlanForget(next);
    SCOPED_TRACE(absl::StrCat("step ", step, ": ", call[1]));
    if (random_.Below(2) == 0) {
      const size_t renames = (builds ? 20 : 4) + (GetParam() ? 9 : 0);
      call = WithFault(absl::StrCat("WEFT_KILL_AT_RENAME=", 1 + random_.Below(renames)), call);
    }
    const std::string version = ReadBytes(model_ + "/manifest.pb");
    const Outcome outcome = Run(call);
    const bool killed = outcome.status == 128 + SIGKILL;
    ASSERT_TRUE(outcome.status == 0 || killed) << outcome.err;
    // A killed command has done all of its work or none.
    if (Holds(next)) {
      finished += killed && version != ReadBytes(model_ + "/manifest.pb");
      record = next;
      if (builds) built_text_ = killed ? Translations() : text_;
    } else {
      ASSERT_TRUE(killed && Holds(record)) << Pairs();
      ++undone;
    }
    if (!killed && random_.Below(2) == 0) continue;

    server.Signal(SIGHUP);
    ASSERT_TRUE(server.AwaitError(absl::StrCat("reload ", ++reloads, " succeeded")));
    Translations answers = record.corrections;
    answers.insert(record.corpus.begin(), record.corpus.end());
    answers["zebra"] = "zèbre";
    std::string sources;
    std::string targets;
    for (const auto& [source, target] : answers) {
      absl::StrAppend(&sources, source, "\n");
      absl::StrAppend(&targets, target, "\n");
    }
    ASSERT_EQ(RunWeft({"weft", "translate", "--server", address}, sources).out, targets);
  }
  EXPECT_GT(undone, 0);
  EXPECT_GT(finished, 0);
}

TEST_P(NothingIsLost, WhereverRememberIsKilled) {
  Build();
  if (Run({"true"}).status != 0) GTEST_SKIP() << "skipped: this user cannot make a mount namespace";
  ASSERT_EQ(Remember(kCorrection).status, 0);
  for (int renames = 1, status = -1; status != 0; ++renames) {
    ASSERT_LT(renames, 30);
    const std::string pair = absl::StrCat("Night\tNuit ", renames, "\n");
    const Arguments call = ModelCall("remember", {"--corpus", folder_.Write("fix", pair)});
    status = Run(WithFault(absl::StrCat("WEFT_KILL_AT_RENAME=", renames), call)).status;
    EXPECT_EQ(Translate(kSource), "Le mitron ouvre le fournil.") << renames;
    ASSERT_EQ(Run(call).status, 0);
    EXPECT_EQ(Pairs({"--corrections"}), pair + kCorrection);
    for (const char* left : {".remembering", "/.remembering", "/.incoming"})
      EXPECT_FALSE(std::filesystem::exists(model_ + left)) << left;
  }
}

INSTANTIATE_TEST_SUITE_P(, NothingIsLost, testing::Bool(),
                         [](const auto& info) { return info.param ? "MountPoint" : "Folder"; });

}  // namespace
}  // namespace weft
