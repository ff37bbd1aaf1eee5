// Every call, through the real client and the real server.

#include <cmath>

#include "tests/e2e/service/service_support.h"
#include "tests/support/toy_language.h"

namespace weft {
namespace {

void AddFeature(google::protobuf::RepeatedPtrField<v1::Feature>* features, const std::string& name,
                const std::vector<double>& values) {
  v1::Feature* feature = features->Add();
  feature->set_name(name);
  feature->mutable_values()->Add(values.begin(), values.end());
}

v1::ScoreNBestRequest ToyList() {
  v1::ScoreNBestRequest request;
  v1::NBestList* list = request.add_lists();
  list->set_source(kToySource);
  list->add_hypotheses()->set_text("maison le une rouge . voit chat");
  list->add_hypotheses()->set_text(kToyTarget);
  return request;
}

TEST(Calls, EveryEngineTranslatesAndItsTotalsAreItsWeightedFeatures) {
  const TestServer server({ToyModelFlag()});
  const Client client = server.Connect();
  const v1::ModelDescription model = Must(client.ListModels()).models(0);
  EXPECT_EQ(model.name() + " " + model.source_language() + model.target_language(), "toy enfr");
  EXPECT_TRUE(model.tokenized());
  ASSERT_GE(model.engines_size(), 2);
  for (const v1::EngineDescription& engine : model.engines()) {
    SCOPED_TRACE(engine.name());
    v1::TranslateRequest request = TranslateOf({kToySource, ""});
    request.set_engine(engine.name());
    request.set_nbest(3);
    const v1::TranslateResponse response = Must(client.Translate(request));
    EXPECT_EQ(response.model_version(), model.version());
    EXPECT_EQ(response.engine(), engine.name());
    ASSERT_EQ(response.results_size(), 2);
    ASSERT_OK(ItemStatus(response.results(0)));
    EXPECT_EQ(response.results(0).token_count(), 7);
    EXPECT_EQ(response.results(1).translations(0).text(), "");
    const v1::Translation& best = response.results(0).translations(0);
    EXPECT_TRUE(Contains(best.text(), "chat"));
    EXPECT_FALSE(best.links().empty());
    ASSERT_EQ(best.features_size(), engine.weights_size());
    double total = 0;
    for (int i = 0; i < best.features_size(); ++i) {
      for (int j = 0; j < best.features(i).values_size(); ++j) {
        total += best.features(i).values(j) * engine.weights(i).values(j);
      }
    }
    EXPECT_NEAR(best.total(), total, 1e-3);
  }
}

TEST(Calls, AReplySaysWhichSetOfWeightsWasUsed) {
  const TestServer server({ToyModelFlag()});
  const Client client = server.Connect();
  v1::TranslateRequest request = TranslateOf({kToySource});
  EXPECT_EQ(Must(client.Translate(request)).weight_set(), "default");
  request.mutable_search()->set_beam(4);
  EXPECT_EQ(Must(client.Translate(request)).weight_set(), "fast");
  request.add_hints()->add_hints()->set_text("le chat");
  EXPECT_EQ(Must(client.Translate(request)).weight_set(), "hints");
}

TEST(Calls, WeightsAndGlossaryReachTheSearch) {
  const TestServer server({ToyModelFlag()});
  const Client client = server.Connect();
  v1::TranslateRequest request = TranslateOf({kToySource});
  const auto best = [&] { return Must(client.Translate(request)).results(0).translations(0); };
  const v1::Translation plain = best();
  EXPECT_EQ(plain.text(), kToyTarget);
  *request.mutable_weights() = Must(client.ListModels()).models(0).engines(0).weights();
  for (v1::Feature& feature : *request.mutable_weights()) {
    for (double& weight : *feature.mutable_values()) weight *= 2;
  }
  EXPECT_NEAR(best().total(), 2 * plain.total(), 1e-3);
  v1::GlossaryTerm* term = request.add_glossary();
  term->set_source("cat");
  term->set_target("matou");
  EXPECT_TRUE(Contains(best().text(), "matou"));
}

TEST(Calls, AnswersDependOnNeitherBatchingNorThreadsNorStreaming) {
  const TestServer one({ToyModelFlag(), "--threads=1"});
  const TestServer four({ToyModelFlag(), "--threads=4"});
  const std::vector<std::string> texts = MakeToyText(40, 9).source;
  const v1::TranslateResponse batch = Must(four.Connect().Translate(TranslateOf(texts)));
  const auto stream = one.Connect().StreamTranslate();
  v1::TranslateResponse alone;
  for (size_t i = 0; i < texts.size(); ++i) {
    ASSERT_TRUE(stream->Write(TranslateOf({texts[i]})) && stream->Read(&alone));
    EXPECT_EQ(alone.results(0).SerializeAsString(), batch.results(i).SerializeAsString());
  }
  stream->Close();
  EXPECT_FALSE(stream->Read(&alone));
  EXPECT_OK(stream->status());
}

TEST(Calls, ScoreNBestGivesNamedFeaturesAndReranks) {
  const TestServer server({ToyModelFlag()});
  const Client client = server.Connect();
  v1::ScoreNBestRequest request = ToyList();
  const v1::ScoreNBestResult all = Must(client.ScoreNBest(request)).results(0);
  ASSERT_GE(all.features_size(), 2);
  EXPECT_TRUE(all.ranking().empty());

  int telling = 0;  // A feature that prefers the true translation.
  while (all.hypotheses(1).values(telling) <= all.hypotheses(0).values(telling)) {
    ASSERT_LT(++telling, all.features_size());
  }
  request.add_features(all.features(telling));
  AddFeature(request.mutable_weights(), all.features(telling), {2});
  AddFeature(request.mutable_weights(), "Own", {1, 1});
  AddFeature(request.mutable_lists(0)->mutable_hypotheses(1)->mutable_features(), "Own", {3, 4});
  const auto stream = client.StreamScoreNBest();
  v1::ScoreNBestResponse response;
  ASSERT_TRUE(stream->Write(request) && stream->Read(&response)) << stream->status();
  const v1::ScoreNBestResult& one = response.results(0);
  ASSERT_EQ(one.features_size(), 1);
  EXPECT_EQ(one.ranking(0), 1);
  EXPECT_DOUBLE_EQ(one.hypotheses(1).total(), 2 * all.hypotheses(1).values(telling) + 7);
}

TEST(Calls, QueryLmAndPredictNextGiveTheArpaFilesNumbers) {
  const TempDir folder;
  const TestServer server({"--model=lm=" + folder.Write("lm.arpa", TinyArpa())});
  const Client client = server.Connect();
  const v1::QueryLmResponse whole = Must(client.QueryLm(QueryLmOf({"a b", "zzz"})));
  EXPECT_FLOAT_EQ(whole.results(0).log10(), -1.5);
  ASSERT_EQ(whole.results(0).tokens_size(), 3);
  EXPECT_EQ(whole.results(0).tokens(1).word(), "b");
  EXPECT_EQ(whole.results(0).tokens(1).ngram_length(), 2);
  EXPECT_TRUE(whole.results(1).tokens(0).oov());
  EXPECT_FLOAT_EQ(whole.results(1).oov_log10(), -2.5);

  v1::QueryLmRequest part = QueryLmOf({"b", "a"});
  part.mutable_queries(0)->set_context("a");
  part.set_begin_sentence(false);
  part.set_end_sentence(false);
  part.set_totals_only(true);
  const v1::QueryLmResponse parts = Must(client.QueryLm(part));
  EXPECT_FLOAT_EQ(parts.results(0).log10(), -0.5);
  EXPECT_FLOAT_EQ(parts.results(1).log10(), -0.5);
  EXPECT_TRUE(parts.results(0).tokens().empty());

  // Long enough to be split between workers.
  std::vector<std::string> many(9001, "a b");
  many[8000] = "zzz";
  const v1::QueryLmResponse split = Must(client.QueryLm(QueryLmOf(many)));
  for (int i = 0; i < 9001; ++i) {
    ASSERT_EQ(split.results(i).log10(), whole.results(i == 8000 ? 1 : 0).log10()) << i;
  }

  v1::PredictNextRequest next;
  next.add_contexts("a");
  next.set_count(2);
  const v1::PredictNextResult predicted = Must(client.PredictNext(next)).results(0);
  ASSERT_EQ(predicted.predictions_size(), 2);
  EXPECT_EQ(predicted.predictions(0).word(), "b");
  EXPECT_FLOAT_EQ(predicted.predictions(1).log10(), -0.75);
}

TEST(Calls, WhatWouldFailEveryItemFailsTheCallWithItsCode) {
  const TempDir folder;
  const std::string arpa = folder.Write("lm.arpa", TinyArpa());
  const TestServer server({ToyModelFlag(), "--model=lm=" + arpa});
  const Client client = server.Connect();
  const auto code = [&](const std::function<void(v1::TranslateRequest&)>& change) {
    v1::TranslateRequest request = TranslateOf({kToySource});
    request.set_model("toy");
    change(request);
    return absl::StatusCodeToString(client.Translate(request).status().code());
  };
  EXPECT_EQ(code([](auto&) {}), "OK");
  EXPECT_EQ(code([](auto& r) { r.set_model(""); }), "INVALID_ARGUMENT");
  EXPECT_EQ(code([&](auto& r) { r.set_model(arpa); }), "NOT_FOUND");  // A name is never a path.
  EXPECT_EQ(code([](auto& r) { r.set_model("lm"); }), "FAILED_PRECONDITION");
  EXPECT_EQ(code([](auto& r) { r.set_engine(std::string(100'000, 'e')); }), "NOT_FOUND");
  EXPECT_EQ(code([](auto& r) { r.set_nbest(-1); }), "INVALID_ARGUMENT");
  EXPECT_EQ(code([](auto& r) { r.mutable_search()->set_beam(0); }), "INVALID_ARGUMENT");
  EXPECT_EQ(code([](auto& r) { r.mutable_search()->set_prune_beam(NAN); }), "INVALID_ARGUMENT");
  EXPECT_EQ(code([](auto& r) { r.mutable_search()->set_reordering(v1::Reordering{99}); }),
            "INVALID_ARGUMENT");
  EXPECT_EQ(code([](auto& r) { AddFeature(r.mutable_weights(), "No", {1}); }), "INVALID_ARGUMENT");
  EXPECT_EQ(code([](auto& r) { r.add_texts("caf\xe9"); }), "INVALID_ARGUMENT");

  v1::QueryLmRequest query = QueryLmOf({"a b"});
  query.set_model("lm");
  const auto stream = client.StreamQueryLm();
  ASSERT_TRUE(stream->Write(query));
  query.add_queries()->set_text("caf\xe9");
  ASSERT_TRUE(stream->Write(query));
  v1::QueryLmResponse response;
  EXPECT_TRUE(stream->Read(&response));
  EXPECT_FALSE(stream->Read(&response));
  EXPECT_TRUE(FailsWith(stream->status(), {"UTF-8"}));
}

TEST(CallLimits, EachIsNamedAndAnItemPastOneFailsAlone) {
  const TestServer server({ToyModelFlag(), "--max-request-bytes=2000", "--max-response-bytes=3000",
                           "--max-batch=50", "--max-text-bytes=100", "--max-sentence-tokens=8",
                           "--max-lm-tokens=9", "--max-hypotheses=2", "--max-nbest=5",
                           "--max-beam=7"});
  const Client client = server.Connect();
  const auto past = [](const absl::Status& status, const std::string& limit) {
    EXPECT_TRUE(absl::IsResourceExhausted(status)) << status;
    EXPECT_TRUE(FailsWith(status, {limit}));
  };
  const std::string ten = "a a a a a a a a a a";
  const auto items = Must(client.Translate(TranslateOf({ten, kToySource, std::string(101, 'x')})));
  past(ItemStatus(items.results(0)), "max-sentence-tokens is 8");
  ASSERT_OK(ItemStatus(items.results(1)));
  EXPECT_EQ(items.results(1).translations(0).text(), kToyTarget);
  past(ItemStatus(items.results(2)), "max-text-bytes is 100");

  const auto queries = Must(client.QueryLm(QueryLmOf({std::string(101, 'x'), "le chat", ten})));
  past(ItemStatus(queries.results(0)), "max-text-bytes is 100");
  EXPECT_EQ(queries.results(1).token_count(), 3);
  past(ItemStatus(queries.results(2)), "max-lm-tokens is 9");

  v1::ScoreNBestRequest lists = ToyList();
  *lists.add_lists() = lists.lists(0);
  lists.mutable_lists(0)->add_hypotheses();
  const v1::ScoreNBestResponse scored = Must(client.ScoreNBest(lists));
  past(ItemStatus(scored.results(0)), "max-hypotheses is 2");
  EXPECT_EQ(scored.results(1).hypotheses_size(), 2);

  using Texts = std::vector<std::string>;
  past(client.Translate(TranslateOf(Texts(51))).status(), "max-batch is 50");
  past(client.Translate(TranslateOf(Texts(30, ten + ten + ten + ten))).status(),
       "max-request-bytes");
  past(client.Translate(TranslateOf(Texts(50, kToySource))).status(), "max-response-bytes is 3000");
  past(client.Translate(TranslateOf({std::string(5 << 20, 'x')})).status(), "larger than max");
  v1::TranslateRequest request = TranslateOf({kToySource});
  const TestServer narrow({ToyModelFlag(), "--max-lattice-arcs=2"});
  for (const char* engine : {"crf", "fst", "combined"}) {
    request.set_engine(engine);
    past(ItemStatus(Must(narrow.Connect().Translate(request)).results(0)), "max-lattice-arcs");
  }
  request.mutable_search()->set_beam(8);
  past(client.Translate(request).status(), "max-beam is 7");
  request.set_nbest(6);
  past(client.Translate(request).status(), "max-nbest is 5");
}

TEST(CallLimits, TheDefaultsTakeWhatUsersBring) {
  const TestServer server({ToyModelFlag()});
  const Client client = server.Connect();
  const ToyText text = MakeToyText(40, 3);
  v1::ScoreNBestRequest lists = ToyList();
  v1::NBestList* long_pair = lists.add_lists();
  long_pair->add_hypotheses();
  for (size_t i = 0; i < text.source.size(); ++i) {
    *long_pair->mutable_source() += text.source[i] + " ";
    *long_pair->mutable_hypotheses(0)->mutable_text() += text.target[i] + " ";
  }
  for (int i = 0; i < 1000; ++i) lists.mutable_lists(0)->add_hypotheses()->set_text(kToyTarget);
  const v1::ScoreNBestResponse scored = Must(client.ScoreNBest(lists));
  EXPECT_EQ(scored.results(0).hypotheses_size(), 1002);
  EXPECT_OK(ItemStatus(scored.results(1)));
  v1::TranslateRequest request = TranslateOf({long_pair->source()});
  EXPECT_GT(Must(client.Translate(request)).results(0).token_count(), 200);
  request = TranslateOf({kToySource});
  request.set_nbest(1000);
  EXPECT_GT(Must(client.Translate(request)).results(0).translations_size(), 1);
}

}  // namespace
}  // namespace weft
