#include "server/request_links.h"

#include <gtest/gtest.h>

#include <string>

#include "base/random.h"
#include "server/wire_format.h"
#include "weft/v1/weft.pb.h"

namespace weft {
namespace {

v1::ScoreNBestRequest SomeRequest() {
  v1::ScoreNBestRequest request;
  request.set_model("en-fr");
  request.add_features("Length");
  request.add_weights()->add_values(0.5);
  for (const int hypotheses : {2, 0, 4}) {
    v1::NBestList& list = *request.add_lists();
    list.set_source("a b");
    for (int h = 0; h < hypotheses; ++h) {
      v1::Hypothesis& hypothesis = *list.add_hypotheses();
      hypothesis.set_text(std::string(h, 'x'));
      if (h == 1) hypothesis.add_segmentation()->set_source_end(2);
      for (int i = 0; i < 7 * h; ++i) {
        v1::Link& link = *hypothesis.add_links();
        link.set_source(i / 2);
        link.set_target(i * i * i * i);
      }
    }
  }
  return request;
}

// False if the links were not taken. Otherwise both ways of decoding must agree.
bool ExpectSameAsDecoded(const std::string& bytes) {
  std::string rest;
  const std::optional<RequestLinks> links = RequestLinks::Take(bytes, rest);
  if (!links) return false;
  v1::ScoreNBestRequest whole;
  v1::ScoreNBestRequest joined;
  const bool sound = DecodeRequest(bytes, whole).ok();
  EXPECT_EQ(DecodeRequest(rest, joined).ok(), sound);
  if (!sound) return true;
  for (int l = 0; l < joined.lists_size(); ++l) {
    for (int h = 0; h < joined.lists(l).hypotheses_size(); ++h) {
      v1::Hypothesis& hypothesis = *joined.mutable_lists(l)->mutable_hypotheses(h);
      EXPECT_EQ(hypothesis.links_size(), 0);
      for (const Link link : links->Of(l, h)) {
        v1::Link& added = *hypothesis.add_links();
        added.set_source(link.source);
        added.set_target(link.target);
      }
    }
  }
  EXPECT_EQ(joined.SerializeAsString(), whole.SerializeAsString());
  return true;
}

TEST(RequestLinks, AreThoseThatDecodingGives) {
  EXPECT_TRUE(ExpectSameAsDecoded(SomeRequest().SerializeAsString()));
  EXPECT_TRUE(ExpectSameAsDecoded(""));
}

TEST(RequestLinks, LeaveANegativePositionToTheDecoder) {
  v1::ScoreNBestRequest request = SomeRequest();
  request.mutable_lists(0)->mutable_hypotheses(0)->add_links()->set_source(-1);
  EXPECT_FALSE(ExpectSameAsDecoded(request.SerializeAsString()));
}

TEST(RequestLinks, AgreeWithDecodingOnADamagedRequest) {
  const std::string sound = SomeRequest().SerializeAsString();
  Random random(1);
  for (size_t at = 0; at < sound.size(); ++at) {
    ExpectSameAsDecoded(sound.substr(0, at));
    std::string bytes = sound;
    for (int i = 0; i < 20; ++i) {
      bytes[at] = static_cast<char>(static_cast<int>(random.Uniform() * 256));
      ExpectSameAsDecoded(bytes);
    }
  }
}

}  // namespace
}  // namespace weft
