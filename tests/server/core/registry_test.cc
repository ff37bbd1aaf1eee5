// The registry, and the files that feed it: the config, the tokens, and their watcher.

#include "server/core/registry.h"

#include <atomic>
#include <future>
#include <thread>

#include "base/log.h"
#include "server/core/bearer_tokens.h"
#include "server/core/reloader.h"
#include "tests/support/support.h"

namespace weft {
namespace {

// A "model" is a file that holds its version.
class RegistryTest : public testing::Test {
 protected:
  RegistryTest() {
    SetLogSink([this](Severity, absl::string_view line) { log_ += std::string(line) + "\n"; });
  }
  ~RegistryTest() override { SetLogSink(nullptr); }

  ModelSource Source(const std::string& name, const std::string& version) {
    return {name, folder_.Write(name + "." + version, version)};
  }
  std::string Version(const std::string& name) { return Must(registry_.Find(name))->version; }

  TempDir folder_;
  std::string log_;
  int loads_ = 0;
  Registry registry_{[this](const std::string& path) -> absl::StatusOr<LoadedModel> {
    ++loads_;
    const std::string version = ReadBytes(path);
    if (version == "huge") throw std::bad_alloc();
    if (version == "bad") return absl::DataLossError("a part is damaged");
    return LoadedModel{nullptr, version};
  }};
};

TEST_F(RegistryTest, AnEmptyNameMeansTheOnlyModel) {
  ASSERT_OK(registry_.Load(Source("a", "1")));
  EXPECT_EQ(Version(""), "1");
  ASSERT_OK(registry_.Load(Source("b", "2")));
  EXPECT_TRUE(FailsWith(registry_.Find(""), {"name a model", "a, b"}));
  EXPECT_TRUE(FailsWith(registry_.Find("c"), {"\"c\"", "a, b"}));
  EXPECT_TRUE(absl::IsNotFound(registry_.Find("c").status()));
}

TEST_F(RegistryTest, AnOldVersionLivesAsLongAsItsHandles) {
  ASSERT_OK(registry_.Load(Source("a", "1")));
  ModelHandle handle = Must(registry_.Find("a"));
  const std::weak_ptr<const ServedModel> old = handle;
  ASSERT_TRUE(registry_.Update({Source("a", "2")}));
  EXPECT_EQ(Version("a"), "2");
  EXPECT_EQ(handle->version, "1");
  handle.reset();
  EXPECT_TRUE(old.expired());
}

TEST_F(RegistryTest, AFailureKeepsTheOldVersionAndDropsNothing) {
  ASSERT_TRUE(registry_.Update({Source("a", "1"), Source("b", "1"), Source("c", "1")}));
  EXPECT_FALSE(registry_.Update({Source("a", "bad"), Source("b", "2"), Source("d", "huge")}));
  EXPECT_EQ(Version("a") + Version("b") + Version("c"), "121");
  EXPECT_TRUE(Contains(log_, "model a stays at version 1: a part is damaged"));
  EXPECT_TRUE(Contains(log_, "model d is not served"));
  EXPECT_TRUE(registry_.Update({Source("b", "2")}));
  EXPECT_EQ(registry_.All().size(), 1);
}

TEST_F(RegistryTest, UnchangedFilesAreNotLoadedAgain) {
  const ModelSource source = Source("a", "1");
  ASSERT_OK(registry_.Load(source));
  ASSERT_OK(registry_.Load(source));
  EXPECT_EQ(loads_, 1);
  std::filesystem::rename(folder_.Write("new", "2"), source.path);
  ASSERT_OK(registry_.Load(source));
  EXPECT_EQ(Version("a"), "2");
}

TEST_F(RegistryTest, ReadersAlwaysFindAModelAndNeverAnOlderOne) {
  ASSERT_OK(registry_.Load(Source("a", "0")));
  const auto read = [this] {
    for (int last = 0; last < 50; std::this_thread::yield()) {
      const int now = std::stoi(Version("a"));
      EXPECT_GE(now, std::exchange(last, now));
    }
  };
  std::thread readers[] = {std::thread(read), std::thread(read)};
  for (int i = 1; i <= 50; ++i) EXPECT_TRUE(registry_.Update({Source("a", std::to_string(i))}));
  for (std::thread& reader : readers) reader.join();
}

absl::StatusOr<ModelList> ParseConfig(const std::string& text) {
  LineReader reader = LineReader::FromBytes("/etc/weft/models", text);
  ModelList list;
  WEFT_RETURN_IF_ERROR(ReadModelList(reader, list));
  return list;
}

TEST(ModelList, ReadsNamesAndPaths) {
  const ModelList list = Must(ParseConfig("# Models\r\n\r\n a = my models/x=1 \r\nb=/abs/#2"));
  ASSERT_EQ(list.size(), 2);
  EXPECT_EQ(list[0].name, "a");
  EXPECT_EQ(list[0].path, "/etc/weft/my models/x=1");
  EXPECT_EQ(list[1].path, "/abs/#2");
}

TEST(ModelList, TakesQuotesAndCommentsAfterAPath) {
  const ModelList list = Must(ParseConfig("a=/x  # Checked\nb = \"/y #1\" # New\nc='/z'\nd=/it's"));
  std::vector<std::string> paths;
  for (const ModelSource& model : list) paths.push_back(model.path);
  EXPECT_EQ(paths, (std::vector<std::string>{"/x", "/y #1", "/z", "/it's"}));
}

TEST(ModelList, NamesTheLineThatIsWrong) {
  EXPECT_TRUE(FailsWith(ParseConfig("a=x\njust/a/path\n"), {"models:2", "NAME=PATH"}));
  EXPECT_TRUE(FailsWith(ParseConfig("a=\n"), {"models:1", "NAME=PATH"}));
  EXPECT_TRUE(FailsWith(ParseConfig("a=x\n\na=y\n"), {"models:3", "two models"}));
  EXPECT_TRUE(FailsWith(ParseConfig("my model=x\n"), {"models:1", "space"}));
  EXPECT_TRUE(FailsWith(ParseConfig("# nothing\n"), {"models", "names no model"}));
}

TEST(BearerTokens, OnlyAWholeListedTokenGetsIn) {
  const TempDir folder;
  BearerTokens tokens;
  EXPECT_OK(tokens.Check(""));
  ASSERT_OK(tokens.Load(folder.Write("tokens", "# Ours\r\nabab\r\n\r\nsecond")));
  EXPECT_OK(tokens.Check("Bearer abab"));
  EXPECT_OK(tokens.Check("bearer second"));
  for (const char* header : {"", "Bearer ", "Bearer ab", "Bearer ababab", "Bearer ABAB", "abab",
                             "Basic abab", "Bearer # Ours"}) {
    EXPECT_TRUE(absl::IsUnauthenticated(tokens.Check(header))) << header;
  }
}

TEST(BearerTokens, ABadFileNeverOpensTheDoorNorShowsAToken) {
  const TempDir folder;
  BearerTokens tokens;
  ASSERT_OK(tokens.Load(folder.Write("tokens", "old\n")));
  EXPECT_TRUE(FailsWith(BearerTokens().Load(folder.Write("tokens", "")), {"holds no token"}));
  const absl::Status spaced = tokens.Load(folder.Write("tokens", "new\ntop secret\n"));
  EXPECT_TRUE(FailsWith(spaced, {"tokens:2"}));
  EXPECT_FALSE(Contains(spaced.ToString(), "secret"));
  EXPECT_OK(tokens.Check("Bearer old"));
  EXPECT_FALSE(tokens.Check("Bearer new").ok());
}

TEST(Reloader, SeesAChangeMadeBeforeItStarted) {
  const TempDir folder;
  std::promise<void> reloaded;
  Reloader reloader({folder.Write("config", "a")}, std::chrono::milliseconds(1));
  folder.Write("config", "longer");
  reloader.Start([&] { reloaded.set_value(); });  // A second reload would throw.
  EXPECT_EQ(reloaded.get_future().wait_for(std::chrono::minutes(1)), std::future_status::ready);
  std::this_thread::sleep_for(std::chrono::milliseconds(20));
}

TEST(Reloader, TriesAgainAfterRunningOutOfMemory) {
  std::promise<void> reloaded;
  bool first = true;
  Reloader reloader({}, std::chrono::milliseconds(1));
  reloader.Start([&] {
    if (std::exchange(first, false)) throw std::bad_alloc();
    reloaded.set_value();
  });
  reloader.Request();
  EXPECT_EQ(reloaded.get_future().wait_for(std::chrono::minutes(1)), std::future_status::ready);
}

TEST(Reloader, RequestsDuringAReloadAreMetByOneMore) {
  std::atomic<int> reloads = 0;
  std::promise<void> go;
  const std::shared_future<void> gone = go.get_future();
  {
    Reloader reloader({}, std::chrono::hours(1));
    reloader.Start([&] {
      ++reloads;
      gone.wait();
    });
    reloader.Request();
    while (reloads < 1) std::this_thread::yield();
    for (int i = 0; i < 5; ++i) reloader.Request();
    go.set_value();
    while (reloads < 2) std::this_thread::yield();
    std::this_thread::sleep_for(std::chrono::milliseconds(20));
  }
  EXPECT_EQ(reloads, 2);
}

}  // namespace
}  // namespace weft
