// Runs the fuzz targets on their seeds and findings, with any compiler.

#include <filesystem>
#include <iostream>

#include "base/log.h"
#include "tests/fuzz/forged_model.h"
#include "tests/fuzz/fuzz.h"

namespace weft {
namespace {

void Replay(const std::string& name, void (*target)(absl::string_view)) {
  SetLogSink([](Severity, absl::string_view) {});
  size_t count = 0;
  for (const auto& file :
       std::filesystem::directory_iterator(SourcePath("tests/fuzz/inputs/" + name))) {
    std::cout << file.path().filename().string() << std::endl;  // Before any crash.
    EXPECT_NO_THROW(target(ReadBytes(file.path())));
    ++count;
  }
  EXPECT_GT(count, 0U);
}

TEST(Replay, Lines) { Replay("lines", FuzzLines); }
TEST(Replay, Corpus) { Replay("corpus", FuzzCorpus); }
TEST(Replay, Text) { Replay("text", FuzzText); }
TEST(Replay, Lists) { Replay("lists", FuzzLists); }
TEST(Replay, Lm) { Replay("lm", FuzzLm); }
TEST(Replay, Settings) { Replay("settings", FuzzSettings); }
TEST(Replay, Model) { Replay("model", FuzzModel); }

// Without its check, an id or an offset this large would be read from far outside the model.
TEST(ForgedModels, AWildValueInAnyArrayIsRefusedByNameOrHarmless) {
  size_t refused = 0;
  size_t harmless = 0;
  for (ForgedModel model : ForgedModel::Originals()) {
    const std::string& subject = model.parts.back().name;
    ASSERT_OK(LoadAndUse(model.Write(), subject));
    for (ForgedModel::StoredArray& array : model.parts.back().arrays) {
      SCOPED_TRACE(subject + ": " + array.name);
      // The ends stay, as the simplest checks look only at them.
      const size_t kept = array.bytes.size() > 2 * array.element_size ? array.element_size : 0;
      const std::string sound = array.bytes;
      std::fill(array.bytes.begin() + kept, array.bytes.end() - kept, '\x7E');
      const absl::Status status = LoadAndUse(model.Write(), subject);
      ++(status.ok() ? harmless : refused);
      EXPECT_TRUE(status.ok() || FailsWith(status, {subject + ".part: damaged"})) << status;
      array.bytes = sound;
    }
  }
  EXPECT_GT(refused, 300U);
  EXPECT_GT(harmless, 50U);
}

}  // namespace
}  // namespace weft
