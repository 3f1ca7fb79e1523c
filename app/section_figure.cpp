// The drawing of a MeshSection.
#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "app/mesh_section.hpp"
#include "io/writers/svg_colours.hpp"
#include "io/writers/svg_frame.hpp"

namespace tremula {
namespace {

constexpr Interval kPanelColumns{90, 790};
constexpr double kLegendLeft = 815;
constexpr double kTallestPanel = 480;
constexpr double kCloseUpHeight = 240;
constexpr double kRoomBetweenPanels = 80;
constexpr int kPointsOfHorizon = 500;

/// From pale yellow through orange to rose, light enough for black lines and text.
constexpr Palette kSpeedColours{
    {{255, 252, 214}, {253, 222, 130}, {247, 176, 104}, {226, 134, 118}, {176, 122, 160}}};
constexpr Vec3 kWaterColour{178, 218, 242};
constexpr Vec3 kDampedColour{225, 225, 225};
/// One for each vertical degree; a lower horizontal degree makes it paler.
constexpr std::array<Vec3, kMaxDegree> kDegreeColours{{{213, 62, 79},
                                                       {240, 140, 30},
                                                       {222, 200, 30},
                                                       {70, 165, 90},
                                                       {90, 150, 210},
                                                       {150, 115, 200},
                                                       {60, 175, 175},
                                                       {165, 120, 90}}};

constexpr std::string_view kHatching =
    "<defs><pattern id='cut' width='5' height='5' patternUnits='userSpaceOnUse'>"
    "<path d='M-1 6L6 -1' stroke='black' stroke-opacity='0.55' "
    "stroke-width='0.7'/></pattern></defs>\n";
constexpr std::string_view kHorizonStyle =
    "fill='none' stroke='#0050ff' stroke-width='1.3' stroke-dasharray='5 2.5'";

Interval hull(const Interval& a, const Interval& b) {
  return {std::min(a.low, b.low), std::max(a.high, b.high)};
}

Vec3 blend(Vec3 colour, const Vec3& other, double part) {
  for (int c = 0; c < 3; ++c) colour[c] = std::lerp(colour[c], other[c], part);
  return colour;
}

/// A part of the section, on a part of the page.
struct SectionPanel {
  Interval along;
  Interval heights;
  Interval rows;  ///< the pixels of its bottom and its top

  double x(double place) const { return SvgScale{along, false, kPanelColumns}.pixel(place); }
  double y(double z) const { return SvgScale{heights, false, rows}.pixel(z); }
  std::string pixel(double place, double z) const {
    return fmt::format("{:.1f},{:.1f} ", x(place), y(z));
  }
  double exaggeration() const {
    return -rows.length() / heights.length() * along.length() / kPanelColumns.length();
  }

  bool shows(const Outline& outline) const {
    return outline.along.high > along.low && outline.along.low < along.high &&
           std::ranges::max(outline.heights, {}, &Interval::high).high > heights.low;
  }

  std::string polygon(const Outline& outline, std::string_view fill,
                      std::string_view more = "") const {
    const bool is_level =
        std::ranges::count(outline.heights, outline.heights[0]) > Outline::kIntervals;
    const int step = is_level ? Outline::kIntervals
                              : (x(outline.along.high) - x(outline.along.low) < 20 ? 4 : 1);
    std::string points;
    for (int i = 0; i <= Outline::kIntervals; i += step)
      points += pixel(outline.place(i), outline.heights[i].low);
    for (int i = Outline::kIntervals; i >= 0; i -= step)
      points += pixel(outline.place(i), outline.heights[i].high);
    return fmt::format("<polygon points='{}' fill='{}'{}/>\n", points, fill, more);
  }

  std::string framed(const std::string& content, int axis, std::string_view title) const {
    const auto unit = [](const Interval& range) { return range.length() > 3000 ? 1000.0 : 1.0; };
    const auto scale = [&](const Interval& range, const Interval& pixels) {
      return SvgScale{{range.low / unit(range), range.high / unit(range)}, false, pixels};
    };
    const auto label = [&](std::string_view name, const Interval& range) {
      return fmt::format("{} ({})", name, unit(range) == 1 ? "m" : "km");
    };
    return svg_frame(scale(along, kPanelColumns), scale(heights, rows),
                     label(axis == 0 ? "y, north" : "x, east", along), label("z", heights), title) +
           fmt::format(
               "<clipPath id='panel{0:.0f}'><rect x='{1}' y='{0}' width='{2}' "
               "height='{3}'/></clipPath>\n"
               "<g clip-path='url(#panel{0:.0f})' stroke='#222' stroke-width='0.5'>\n{4}</g>\n",
               rows.high, kPanelColumns.low, kPanelColumns.length(), -rows.length(), content);
  }
};

class SectionDrawing {
 public:
  SectionDrawing(const Model& model, const MeshSection& section)
      : model_(model), section_(section), span_(model.domain[1 - section.plane.axis]) {
    Interval speeds{kHuge, 0};
    for (const Outline& outline : section.outlines) {
      whole_.along = hull(whole_.along, outline.along);
      for (const Interval& heights : outline.heights)
        whole_.heights = hull(whole_.heights, heights);
      degrees_.insert(outline.degrees);
      if (!outline.is_fluid) speeds = hull(speeds, {outline.speed, outline.speed});
      if (!outline.is_cut || outline.is_fluid) continue;
      for (const Outline& part : materials_in(outline))
        speeds = hull(speeds, {part.speed, part.speed});
    }
    if (speeds.high > 0) {
      speeds.low = std::min(speeds.low, speeds.high / 1.5);
      speeds_ = ColourBar{speeds, "vs (m/s)", kSpeedColours, speeds};
    }
    whole_.heights.high += 0.02 * whole_.heights.length();
  }

  std::string svg() const {
    const int axis = section_.plane.axis;
    const double height = std::round(
        std::clamp(kPanelColumns.length() * whole_.heights.length() / whole_.along.length(),
                   kCloseUpHeight, kTallestPanel));
    double top = 65;
    std::string body(kHatching);
    const auto place = [&](SectionPanel panel, double pixels) {
      panel.rows = {top + pixels, top};
      top += pixels + kRoomBetweenPanels;
      return panel;
    };
    const auto titled = [](std::string_view title, const SectionPanel& panel) {
      return std::abs(panel.exaggeration() - 1) < 0.05
                 ? std::string(title)
                 : fmt::format("{}; heights \u00d7 {:.3g}", title,
                               std::round(10 * panel.exaggeration()) / 10);
    };
    const SectionPanel first = place(whole_, height);
    body += first.framed(materials(first), axis, titled("Materials", first)) + key(first.rows.high);
    if (const std::optional<SectionPanel> window = close_up()) {
      const SectionPanel panel = place(*window, kCloseUpHeight);
      body += fmt::format(
          "<path d='M{}H{:.1f}V{:.1f}H{:.1f}z' fill='none' stroke='#c00' stroke-width='1.5'/>\n",
          first.pixel(panel.along.low, panel.heights.low), first.x(panel.along.high),
          first.y(panel.heights.high), first.x(panel.along.low));
      body += panel.framed(materials(panel) + degree_labels(panel), axis,
                           titled("The red box, with the degrees", panel));
    }
    if (degrees_.size() > 1) {
      const SectionPanel panel = place(whole_, height);
      std::string content;
      for (const Outline& outline : section_.outlines)
        content += panel.polygon(outline, css(colour_of(outline.degrees)));
      body += panel.framed(content + degree_labels(panel), axis, "Degrees, horizontal/vertical") +
              degree_key(panel);
    }
    return svg_page(
        kLegendLeft + 155, std::max(top - 30, 420.0),
        fmt::format("Mesh at {}{}{}", section_.plane.name(),
                    degrees_.size() > 1 ? "" : ", of degrees " + label_of(*degrees_.begin()),
                    section_.is_balanced ? "" : ", before neighbours are brought within one level"),
        body);
  }

 private:
  static std::string label_of(const Degrees& degrees) {
    return fmt::format("{}/{}", degrees.horizontal, degrees.vertical);
  }

  /// An absorbing layer continues the domain's edge.
  Vec3 point(double place, double z = 0) const {
    return section_.plane.point(std::clamp(place, span_.low, span_.high), z);
  }
  double at(const Surface& surface, double place) const {
    return surface(point(place)[0], point(place)[1]);
  }
  double ground(double place) const { return at(model_.layers[model_.ground_layer()].top, place); }
  double hollow(double place) const {
    return hollow_depth(model_, point(place)[0], point(place)[1]);
  }

  /// The parts of a cut element, each of which covers those before it.
  std::vector<Outline> materials_in(const Outline& outline) const {
    std::vector<Outline> parts;
    const auto add = [&](const auto& extent_at, const auto& medium_at) {
      Outline part = outline;
      int thickest = 0;
      for (int i = 0; i <= Outline::kIntervals; ++i) {
        const Interval extent = extent_at(outline.place(i));
        const Interval& own = outline.heights[i];
        part.heights[i] = {std::clamp(extent.low, own.low, own.high),
                           std::clamp(extent.high, own.low, own.high)};
        if (part.heights[i].length() > part.heights[thickest].length()) thickest = i;
      }
      if (part.heights[thickest].length() <= 1e-3 * outline.heights[thickest].length()) return;
      part.speed = medium_at(point(outline.place(thickest), part.heights[thickest].at(0.5))).vs;
      parts.push_back(part);
    };
    for (int layer = model_.ground_layer(); layer < std::ssize(model_.layers); ++layer) {
      add(
          [&](double place) {
            const bool is_last = layer + 1 == std::ssize(model_.layers);
            return Interval{is_last ? -kHuge : at(model_.layers[layer + 1].top, place),
                            at(model_.layers[layer].top, place)};
          },
          [&](const Vec3& p) { return model_.layer_medium(layer, p); });
    }
    for (const Basin& basin : model_.basins) {
      add(
          [&](double place) {
            return Interval{ground(place) - at(basin.thickness, place), ground(place)};
          },
          [&](const Vec3& p) { return basin.fill.medium(p, model_.ground(p[0], p[1]) - p[2]); });
    }
    return parts;
  }

  std::string material_colour(const Outline& outline) const {
    const Vec3 colour =
        outline.is_fluid || !speeds_ ? kWaterColour : speeds_->colour(outline.speed);
    return css(outline.is_damped ? blend(colour, kDampedColour, 0.8) : colour);
  }

  std::string materials(const SectionPanel& panel) const {
    std::string text;
    for (const Outline& outline : section_.outlines) {
      if (!panel.shows(outline)) continue;
      text += panel.polygon(outline, material_colour(outline));
      if (!outline.is_cut) continue;
      if (!outline.is_fluid) {
        for (const Outline& part : materials_in(outline))
          text += panel.polygon(part, material_colour(part), " stroke='none'");
      }
      text += panel.polygon(outline, "url(#cut)");
    }
    for (std::size_t layer = 1; layer < model_.layers.size(); ++layer)
      text += horizon(
          panel, [&](double place) { return std::optional(at(model_.layers[layer].top, place)); });
    for (const Basin& basin : model_.basins) {
      text += horizon(panel, [&](double place) {
        const double thickness = at(basin.thickness, place);
        return thickness > 0 ? std::optional(ground(place) - thickness) : std::nullopt;
      });
    }
    return text;
  }

  /// The model's own, where it has an elevation.
  template <class Elevation>
  std::string horizon(const SectionPanel& panel, const Elevation& elevation) const {
    const Interval shown{std::max(panel.along.low, span_.low),
                         std::min(panel.along.high, span_.high)};
    std::string path;
    bool is_drawing = false;
    for (int i = 0; i <= kPointsOfHorizon; ++i) {
      const double place = shown.at(1.0 * i / kPointsOfHorizon);
      const std::optional<double> z = elevation(place);
      if (z) path += (is_drawing ? "" : "M") + panel.pixel(place, *z);
      is_drawing = z.has_value();
    }
    return path.empty() ? ""
                        : fmt::format("<path class='horizon' d='{}' {}/>\n", path, kHorizonStyle);
  }

  std::string degree_labels(const SectionPanel& panel) const {
    std::string text;
    for (const Outline& outline : section_.outlines) {
      const Interval& middle = outline.heights[Outline::kIntervals / 2];
      const double bottom = panel.y(std::max(middle.low, panel.heights.low));
      const double top = panel.y(middle.high);
      if (!panel.shows(outline) || bottom - top < 10 ||
          panel.x(outline.along.high) - panel.x(outline.along.low) < 20)
        continue;
      text += svg_text(panel.x(outline.along.at(0.5)), (bottom + top) / 2 + 3.5,
                       label_of(outline.degrees), "middle", "font-size='10' stroke='none'");
    }
    return text;
  }

  Vec3 colour_of(const Degrees& degrees) const {
    const int lowered = degrees_.rbegin()->horizontal - degrees.horizontal;
    return blend(kDegreeColours[degrees.vertical - 1], {255, 255, 255},
                 1 - 0.85 * std::pow(0.72, lowered));
  }

  static std::string swatch(double left, double top, std::string_view fill,
                            std::string_view label) {
    return fmt::format(
               "<rect x='{}' y='{}' width='16' height='12' fill='{}' stroke='#222' "
               "stroke-width='0.5'/>\n",
               left, top, fill) +
           svg_text(left + 21, top + 10, label, "start");
  }

  std::string key(double top) const {
    std::string text = speeds_ ? speeds_->svg(kLegendLeft, top) : "";
    top += speeds_ ? ColourBar::kHeight : 0;
    const auto explain = [&](bool Outline::*flag, std::string_view fill, std::string_view label) {
      if (std::ranges::any_of(section_.outlines, flag))
        text += swatch(kLegendLeft, top += 18, fill, label);
    };
    explain(&Outline::is_fluid, css(kWaterColour), "fluid");
    explain(&Outline::is_damped, css(kDampedColour), "absorbing layer");
    explain(&Outline::is_cut, "url(#cut)", "cut: holds means");
    if (model_.layers.size() + model_.basins.size() == 1) return text;
    return text + fmt::format("<path d='M{} {}h16' {}/>\n", kLegendLeft, top + 24, kHorizonStyle) +
           svg_text(kLegendLeft + 21, top + 28, "the model's horizons", "start");
  }

  std::string degree_key(const SectionPanel& panel) const {
    const int in_column = static_cast<int>(-panel.rows.length() / 18);
    std::string text;
    int i = 0;
    for (auto degrees = degrees_.rbegin(); degrees != degrees_.rend(); ++degrees, ++i) {
      const int column = i / in_column;
      text += swatch(kLegendLeft + 50 * column, panel.rows.high + 18 * (i % in_column),
                     css(colour_of(*degrees)), label_of(*degrees));
    }
    return text;
  }

  /// Around the rim or the shore that is nearest to the deepest point, or else the thinnest part.
  std::optional<SectionPanel> close_up() const {
    std::vector<double> depths;
    const auto place = [&](std::ptrdiff_t i) {
      return span_.at(static_cast<double>(i) / kPointsOfHorizon);
    };
    for (int i = 0; i <= kPointsOfHorizon; ++i) depths.push_back(std::max(hollow(place(i)), 0.0));
    const std::ptrdiff_t deepest = std::ranges::max_element(depths) - depths.begin();
    if (depths[deepest] == 0) return std::nullopt;
    std::ptrdiff_t rim = deepest;
    for (std::ptrdiff_t i = 0; i <= kPointsOfHorizon; ++i) {
      if (std::pair(depths[i], std::abs(i - deepest)) <
          std::pair(depths[rim], std::abs(rim - deepest)))
        rim = i;
    }
    std::ptrdiff_t inner = rim;
    while (inner != deepest && depths[inner] < 0.6 * depths[deepest])
      inner += rim < deepest ? 1 : -1;
    double width = span_.length();  // of the narrowest element there
    for (const Outline& outline : section_.outlines) {
      if (outline.along.contains(place(rim))) width = std::min(width, outline.along.length());
    }
    const Interval slope = hull({place(rim), place(rim)}, {place(inner), place(inner)});
    SectionPanel panel{{std::max(slope.low - 1.5 * width, span_.low),
                        std::min(slope.high + 1.5 * width, span_.high)},
                       {kHuge, -kHuge},
                       {}};
    for (int i = 0; i <= kPointsOfHorizon; ++i) {
      const Vec3 p = point(panel.along.at(1.0 * i / kPointsOfHorizon));
      const double sediment = model_.basins.empty() ? 0 : hollow_depth(model_, p[0], p[1]);
      panel.heights =
          hull(panel.heights, {model_.ground(p[0], p[1]) - sediment, model_.surface(p[0], p[1])});
    }
    panel.heights = {panel.heights.at(-0.25), panel.heights.at(1.05)};
    return panel.heights.length() > 0 ? std::optional(panel) : std::nullopt;
  }

  const Model& model_;
  const MeshSection& section_;
  Interval span_;  ///< of the domain, along the section
  SectionPanel whole_{{kHuge, -kHuge}, {kHuge, -kHuge}, {}};
  std::set<Degrees> degrees_;
  std::optional<ColourBar> speeds_;  ///< unless all is fluid
};

}  // namespace

std::string section_figure(const Model& model, const MeshSection& section) {
  return section.outlines.empty() ? "" : SectionDrawing(model, section).svg();
}

}  // namespace tremula
