//! A simulated Workhorse or Sentinel V that answers its command dialogue.
