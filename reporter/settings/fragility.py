from bankrisk.methods.fragility.options import FragilityOptions
from reporter.settings.section import ModelSection


class FragilitySettings(ModelSection, FragilityOptions):
    """Fragility. Ratios, falls and shares are fractions: 0.02 is 2%."""

    enabled: bool = True
    """Run the model. Off, it appears nowhere."""
