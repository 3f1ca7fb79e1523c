// SW4's materials. Each command overwrites those before it, between two depths.
#include <fmt/format.h>

#include <algorithm>

#include "io/peers/sw4_commands.hpp"
#include "support/input_error.hpp"

namespace tremula {
namespace {

class Sw4Media {
 public:
  Sw4Media(const Sw4Input& input, ScenarioDraft& draft)
      : input_(input),
        draft_(draft),
        has_q_(input.last("attenuation") != nullptr),
        is_level_(input.last("topography") == nullptr) {}

  void write() {
    if (const Sw4Command* attenuation = input_.last("attenuation")) {
      draft_.table("[attenuation]")
          .key("reference_frequency", attenuation->number({"phasefreq"}, 1));
      attenuation->pass({"nmech", "maxfreq", "minppw"});
    }
    std::vector<Slab> slabs = read_slabs();
    std::set<double> tops{0};
    for (const Slab& slab : slabs) {
      for (const double depth : {slab.depths.low, slab.depths.high}) {
        if (depth > 0 && depth < input_.depth) tops.insert(depth);
      }
    }
    const Slab* above = nullptr;
    for (const double top : tops) {
      const auto found = std::find_if(slabs.rbegin(), slabs.rend(), [&](const Slab& slab) {
        return slab.depths.low <= top && top < slab.depths.high;
      });
      if (found == slabs.rend())
        throw InputError(
            fmt::format("no block, pfile or gmg command gives the medium at a depth of {} m", top));
      if (&*found == above) continue;
      draft_.table("[[layer]]");
      const bool is_absolute =
          is_level_ || found->is_absolute || (above != nullptr && above->is_absolute);
      if (above != nullptr) draft_.key(is_absolute ? "top" : "depth", is_absolute ? -top : top);
      above = &*found;
      write_slab(*above);
    }
    write_basin();
  }

 private:
  struct Slab {
    const Sw4Command* command;
    Interval depths;
    bool is_absolute;
  };

  std::vector<Slab> read_slabs() const {
    std::vector<Slab> slabs;
    for (const Sw4Command* c : input_.all({"block", "pfile", "gmg"})) {
      const Interval depths{c->number({"z1"}, -kHuge), c->number({"z2"}, kHuge)};
      if (std::ranges::any_of(std::array{"x1", "x2", "y1", "y2"},
                              [&](const char* k) { return c->has(k); })) {
        draft_.leave_out(c->where() +
                         ": THIS PART OF THE MEDIUM, which has sides; a layer's where or a basin "
                         "can stand for it");
        c->pass();
      } else if (depths.length() < input_.spacing / 4) {
        draft_.note(c->where() +
                    ": it only sets the points on an interface, which here is a face of the mesh");
        c->pass();
      } else {
        slabs.push_back({c, depths, c->number({"absdepth"}, 0) != 0});
      }
    }
    return slabs;
  }

  void write_slab(const Slab& slab) const {
    const Sw4Command& c = *slab.command;
    if (c.name == "block") return write_medium(c, slab.is_absolute ? "(-z)" : "depth");
    draft_.key("file", draft_.path_of(c.path({"filename"})));
    c.pass({"style"});
    write_floor(c);
  }

  void write_floor(const Sw4Command& c) const {
    const Sw4Command* global = input_.last("globalmaterial");
    const double least =
        std::max(c.number({"vsmin"}, 0), global != nullptr ? global->number({"vsmin"}, 0) : 0);
    if (least > 0) draft_.key("min_vs", least);
  }

  void write_medium(const Sw4Command& c, std::string_view depth) const {
    for (const std::string name : {"vp", "vs", "rho"}) {
      const double value = name == "rho" ? c.number({"rho", "r"}) : c.number({name});
      std::string terms;
      if (const auto slope = c.find({name + "grad"}))
        terms += fmt::format(" + {} * {}", *slope, depth);
      if (const auto curve = c.find({name + "2"}))
        terms += fmt::format(" + {} * {}^2", *curve, depth);
      if (const auto root = c.find({name + "sqrt"}))
        terms += fmt::format(" + {} * sqrt(abs({}))", *root, depth);
      if (terms.empty()) draft_.key(name, value);
      if (!terms.empty()) draft_.text(name, toml_number(value) + terms);
    }
    for (const std::string_view name : {"qp", "qs"}) {
      if (const auto q = c.find({name}); q && has_q_) draft_.key(name, *q);
    }
    write_floor(c);
  }

  /// An ifile with one material is a basin.
  void write_basin() const {
    const Sw4Command* surfaces = input_.last("ifile");
    const std::vector<const Sw4Command*> materials = input_.all({"material"});
    if (surfaces == nullptr) return;
    if (materials.size() != 1 || surfaces->word({"input"}).value_or("") == "cartesian") {
      draft_.leave_out(surfaces->where() +
                       ": THIS PART OF THE MEDIUM; write a [[basin]] for each of its surfaces");
      return;
    }
    draft_.table("[[basin]]")
        .key("thickness",
             fmt::format("{{ file = {} }}", draft_.path_of(surfaces->path({"filename"}))));
    write_medium(*materials[0], "depth");
    materials[0]->pass({"id"});
  }

  const Sw4Input& input_;
  ScenarioDraft& draft_;
  bool has_q_;
  bool is_level_;
};

}  // namespace

void import_sw4_media(const Sw4Input& input, ScenarioDraft& draft) {
  for (const Sw4Command* other :
       input.all({"rfile", "sfile", "efile", "vimaterial", "ablock", "randomblock"})) {
    draft.leave_out(other->where() + ": THIS PART OF THE MEDIUM");
    other->pass();
  }
  Sw4Media(input, draft).write();
}

}  // namespace tremula
