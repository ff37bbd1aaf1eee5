// No request within the limits can swell the server or keep a worker.

#include "absl/base/config.h"
#include "absl/strings/str_cat.h"
#include "tests/e2e/service/service_support.h"

namespace weft {
namespace {

std::string Times(int count, const std::string& piece) {
  std::string text;
  for (int i = 0; i < count; ++i) text += piece;
  return text;
}

std::string OrdinaryModelFlag() {
  return "--model=fr=" + SourcePath("tests/models/format-1/translation");
}

void AddTerm(const std::string& source, const std::string& target, v1::TranslateRequest& request) {
  v1::GlossaryTerm& term = *request.add_glossary();
  term.set_source(source);
  term.set_target(target);
}

// The first text fails with `cause`, and the second is translated.
void ExpectFirstFailsAlone(const TestServer& server, const v1::TranslateRequest& request,
                           const std::string& cause) {
  const v1::TranslateResponse response = Must(server.Connect().Translate(request));
  EXPECT_TRUE(absl::IsResourceExhausted(ItemStatus(response.results(0))));
  EXPECT_TRUE(Contains(response.results(0).error().message(), cause));
  EXPECT_EQ(response.results(0).translations_size(), 0);
  EXPECT_OK(ItemStatus(response.results(1)));
}

TEST(Bounds, TheNBestOfALongParagraphIsRefusedBeforeTheSearch) {
  const TestServer server({OrdinaryModelFlag()});
  v1::TranslateRequest request = TranslateOf({Times(100, "The cat sees a boat. "), "The cat"});
  request.set_nbest(10'000);
  ExpectFirstFailsAlone(server, request, "have 6000000; the limit max-nbest-tokens is 2000000");
}

TEST(Bounds, TheHintsOfATextHaveALimitTogether) {
  const TestServer server({OrdinaryModelFlag()});
  v1::TranslateRequest request = TranslateOf({Times(300, "the cat "), "The cat"});
  v1::HintList& hints = *request.add_hints();
  for (int i = 0; i < 100; ++i) hints.add_hints()->set_text(Times(300, "le chat "));
  request.add_hints()->add_hints()->set_text("Le chat");
  ExpectFirstFailsAlone(server, request, "have 50400 tokens; the limit max-hint-tokens");
}

TEST(Bounds, AGlossaryCannotLengthenASentencePastTheLimit) {
  const TestServer server({OrdinaryModelFlag(), "--max-sentence-tokens=20"});
  v1::TranslateRequest request = TranslateOf({"cat cat cat", "cat"});
  AddTerm("cat", Times(10, "chat "), request);
  ExpectFirstFailsAlone(server, request, "with the glossary's translations: a sentence has 30");
  AddTerm(Times(21, "dog "), "chien", request);
  EXPECT_TRUE(FailsWith(ItemStatus(Must(server.Connect().Translate(request)).results(1)),
                        {"the glossary's term 2", "max-sentence-tokens"}));
}

TEST(Bounds, ADeadlineStopsTextProcessing) {
  // Each word starts a long match that fails, so the whole text would take hours.
  const TestServer server(
      {OrdinaryModelFlag(), kSlowFlag, "--threads=1", "--max-text-bytes=2000000"});
  v1::TranslateRequest request = TranslateOf({Times(900'000, "a ")});
  AddTerm(Times(100'000, "a ") + "b", "c", request);
  const Client client = server.Connect();
  EXPECT_TRUE(
      absl::IsDeadlineExceeded(client.WithTimeout(absl::Seconds(2)).Translate(request).status()));
  EXPECT_TRUE(AwaitMetric(server, "weft_busy_workers", 0));
}

// A sanitizer's own operator new counts nothing.
#ifndef ABSL_HAVE_ADDRESS_SANITIZER
TEST(Bounds, AParagraphKeepsOnlyTheHypothesesOfItsNBest) {
  const TestServer server({OrdinaryModelFlag(), "--max-work-bytes=12000000"});
  v1::TranslateRequest request = TranslateOf({Times(50, "The cat sees a boat. ")});
  request.set_nbest(200);
  request.set_no_memory(true);
  request.set_text_only(true);
  const v1::TranslateResult result = Must(server.Connect().Translate(request)).results(0);
  ASSERT_OK(ItemStatus(result));
  ASSERT_GT(result.translations_size(), 100);
  for (int i = 1; i < result.translations_size(); ++i)
    EXPECT_LE(result.translations(i).total(), result.translations(i - 1).total() + 1e-6);
}

TEST(Bounds, AnItemThatTakesTooMuchMemoryFailsAlone) {
  const TestServer server({OrdinaryModelFlag(), "--max-work-bytes=20000000"});
  const double before = server.PeakMebibytes();
  // One passes the limit in text processing, and the other in the search.
  v1::TranslateRequest expands = TranslateOf({Times(1000, "cat "), "dog"});
  AddTerm("cat", Times(100'000, "chat "), expands);
  v1::TranslateRequest searches = TranslateOf({Times(200, "the cat sees a boat "), "dog"});
  searches.mutable_search()->set_beam(5000);
  for (const v1::TranslateRequest& request : {expands, searches})
    ExpectFirstFailsAlone(server, request, "passed the limit max-work-bytes, 20000000");
  EXPECT_LT(server.PeakMebibytes() - before, 150);
}

TEST(Bounds, AResponseIsCountedInMemoryAndAsJson) {
  const TestServer server({ToyModelFlag(), "--max-response-memory=40000000"});
  const auto queries = [](int count) {
    return QueryLmOf(std::vector<std::string>(count, Times(100, "chat ")));
  };
  const Client client = server.Connect();
  EXPECT_OK(client.QueryLm(queries(2500)));
  const HttpReply reply = server.Post(
      "/v1/query-lm",
      absl::StrCat(R"({"queries": [)", Times(2500, R"({"text": ")" + Times(100, "chat ") + "\"},"),
                   "{}]}"));
  EXPECT_EQ(reply.status, 413);
  EXPECT_TRUE(Contains(reply.body.substr(0, 200), "max-response-memory"));
  EXPECT_TRUE(FailsWith(client.QueryLm(queries(10'000)), {"max-response-memory"}));
}
#endif

}  // namespace
}  // namespace weft
