#include "absl/strings/str_cat.h"
#include "tests/e2e/service/grpc_probe.h"
#include "tests/e2e/service/service_support.h"

namespace weft {
namespace {

std::string RawTextModelFlag() {
  return "--model=fr=" + SourcePath("tests/models/format-1/translation");
}

v1::AlignRequest AlignOf(const std::string& source, const std::string& target) {
  v1::AlignRequest request;
  request.add_pairs()->set_source(source);
  request.mutable_pairs(0)->set_target(target);
  return request;
}

constexpr char kToyLinks[] = "0-0 1-2 2-1 3-3 4-4 5-5 6-6";

TEST(Align, TheCommandGivesALineOfLinksForEachPair) {
  const TempDir folder;
  const std::string source = folder.Write("en", absl::StrCat(kToySource, "\n\n", kToySource, "\n"));
  const std::string target =
      folder.Write("fr", absl::StrCat(kToyTarget, "\nle\n", kToyTarget, "\n"));
  const TestServer server({ToyModelFlag()});
  const auto align = [&](std::vector<std::string> flags, const std::string& input = "") {
    flags.insert(flags.begin(), {"weft", "align", "--server", server.address()});
    return RunWeft(flags, input);
  };
  EXPECT_EQ(align({"--source", source, "--target", target}).out,
            absl::StrCat(kToyLinks, "\n\n", kToyLinks, "\n"));
  const std::string line = absl::StrCat(kToySource, " ||| ", kToyTarget, "\n");
  EXPECT_TRUE(Contains(align({"--json"}, line).out, R"("target_spans":[{"begin":0,"end":2},)"));

  const Outcome shorter = align({"--source", source, "--target", folder.Write("one", kToyTarget)});
  EXPECT_EQ(shorter.status, 1);
  EXPECT_EQ(shorter.out, absl::StrCat(kToyLinks, "\n"));
  EXPECT_TRUE(Contains(shorter.err, "en:2: " + folder.Path("one") + " ends before"));
  EXPECT_TRUE(Contains(align({}, line + "no bars\n").err, ":2: expected one \"|||\""));
}

TEST(Align, OffsetsCountTheUsersOwnCharacters) {
  const TestServer server({RawTextModelFlag()});
  // The accent is a character of its own.
  const v1::AlignRequest request = AlignOf("  Cafe\u0301 %s, 😀 12", "Café %s");
  const v1::AlignResult result = Must(server.Connect().Align(request)).results(0);
  std::string places;
  for (int i = 0; i < result.source_tokens_size(); ++i) {
    absl::StrAppend(&places, result.source_tokens(i), "@", result.source_spans(i).begin(), " ");
  }
  EXPECT_EQ(places, "Cafe\u0301@2 %s@8 ,@10 😀@12 12@14 ");
  const auto stream = server.Connect().StreamAlign();
  v1::AlignResponse streamed;
  ASSERT_TRUE(stream->Write(request) && stream->Read(&streamed));
  EXPECT_EQ(streamed.results(0).DebugString(), result.DebugString());
  EXPECT_TRUE(Contains(server.Post("/v1/align", R"({"pairs": [{"source": "Hi!"}]})").body,
                       R"("source_tokens":["Hi","!"])"));
}

TEST(Align, ALongPairFailsAloneAndAnLmFailsTheCall) {
  const TempDir folder;
  const TestServer server(
      {ToyModelFlag(), "--model=lm=" + folder.Write("lm", TinyArpa()), "--max-sentence-tokens=3"});
  v1::AlignRequest request = AlignOf("the cat", kToyTarget);
  request.MergeFrom(AlignOf("the cat", "le chat"));
  request.set_model("toy");
  const v1::AlignResponse response = Must(server.Connect().Align(request));
  EXPECT_TRUE(FailsWith(ItemStatus(response.results(0)), {"max-sentence-tokens is 3"}));
  EXPECT_EQ(response.results(1).links_size(), 2);
  request.set_model("lm");
  EXPECT_TRUE(absl::IsFailedPrecondition(server.Connect().Align(request).status()));
}

}  // namespace

}  // namespace weft
